// A processor's time by what it went to, and the samples that it makes.

#ifndef STRIPEWISE_COLLECTORS_LOGS_PROCESSOR_LOAD_H_
#define STRIPEWISE_COLLECTORS_LOGS_PROCESSOR_LOAD_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// The most that Linux can be built for (NR_CPUS under MAXSMP).
inline constexpr int kMostCores = 8192;
// In place of a core's number: all of them together.
inline constexpr int kAllCores = -1;

enum class CoreUse : uint8_t { kProgram, kKernel, kIdle, kUnknown };

// What one of sysstat's titles counts, such as "%usr" or "iowait", in any letter case.
CoreUse CoreUseOfTitle(std::string_view title);

// The core that "3" or "cpu3" names, or kAllCores for "all", "-1" or "cpu".
std::optional<int> ParseCore(std::string_view name);

// In any one unit: percent, ticks or seconds.
struct CoreTimes {
  void Add(CoreUse use, double time);
  // Takes "12.5" or "12.5%". Anything else keeps the times from being percentages.
  void AddPercent(CoreUse use, std::string_view figure);

  double Total() const { return program + kernel + idle; }
  // Whether they add up to 100, so that no column is lost or damaged.
  bool ArePercentages() const;

  // With the time that other guests stole.
  double program = 0;
  double kernel = 0;
  // With the time that an idle core waited for I/O.
  double idle = 0;
};

using ProcessorTimes = std::map<int, CoreTimes>;

// The load in one interval, with its mean in busy_fraction even where the cores are listed. They
// are listed unless they may be only some of the host's `core_count`, which is 0 if not known.
// Nothing without a mean.
std::optional<v1::Sample> LoadOfPercentages(const ProcessorTimes& times, size_t core_count);

// The same between two readings of cumulative counters. Nothing if they were reset or stood still.
std::optional<v1::Sample> LoadBetween(const ProcessorTimes& before, const ProcessorTimes& after);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_LOGS_PROCESSOR_LOAD_H_
