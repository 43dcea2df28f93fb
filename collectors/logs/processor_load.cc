#include "collectors/logs/processor_load.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "collectors/text/text.h"

namespace stripewise::collectors {
namespace {

// A clock that ticks in nanoseconds cannot count a smaller share of a second.
double CoreShare(double percent) { return percent < 1e-7 ? 0 : std::min(percent / 100, 1.0); }

}  // namespace

// Where sysstat prints guest time it has taken it out of user and nice, so nothing counts twice.
CoreUse CoreUseOfTitle(std::string_view title) {
  if (title.starts_with('%')) title.remove_prefix(1);
  const auto is_among = [title](std::initializer_list<std::string_view> names) {
    return std::ranges::any_of(names, [title](std::string_view name) {
      return title.size() == name.size() && StartsWithAnyCase(title, name);
    });
  };
  if (is_among({"user", "usr", "nice", "steal", "guest", "gnice"})) return CoreUse::kProgram;
  if (is_among({"system", "sys", "irq", "soft"})) return CoreUse::kKernel;
  return is_among({"idle", "iowait"}) ? CoreUse::kIdle : CoreUse::kUnknown;
}

std::optional<int> ParseCore(std::string_view name) {
  if (name == "all" || name == "-1" || name == "cpu") return kAllCores;
  if (name.starts_with("cpu")) name.remove_prefix(3);
  const std::optional<uint64_t> number = ParseCount(name);
  if (!number || *number >= kMostCores) return std::nullopt;
  return static_cast<int>(*number);
}

void CoreTimes::Add(CoreUse use, double time) {
  if (use == CoreUse::kProgram) program += time;
  if (use == CoreUse::kKernel) kernel += time;
  if (use == CoreUse::kIdle) idle += time;
}

void CoreTimes::AddPercent(CoreUse use, std::string_view figure) {
  if (figure.ends_with('%')) figure.remove_suffix(1);
  Add(use, ParseNumber(figure).value_or(NAN));
}

// Under --dec=0, each of ten columns is rounded by up to a half.
bool CoreTimes::ArePercentages() const { return std::abs(Total() - 100) <= 5; }

std::optional<v1::Sample> LoadOfPercentages(const ProcessorTimes& times, size_t core_count) {
  v1::Sample sample;
  CoreTimes mean;
  const size_t listed = times.size() - times.count(kAllCores);
  for (const auto& [core, percent] : times) {
    if (core == kAllCores) continue;
    sample.add_core_busy_fractions(CoreShare(100 - percent.idle));
    mean.program += percent.program / static_cast<double>(listed);
    mean.idle += percent.idle / static_cast<double>(listed);
  }
  if (const auto all = times.find(kAllCores); all != times.end()) {
    // Cores that are offline are counted but not listed, and then the others still make the mean.
    constexpr double kRoundingPercent = 1;
    if (listed != core_count && std::abs(mean.idle - all->second.idle) > kRoundingPercent)
      sample.clear_core_busy_fractions();
    if (sample.core_busy_fractions().empty()) mean = all->second;
  } else if (listed == 0 || listed < core_count) {
    return std::nullopt;
  }
  sample.set_busy_fraction(CoreShare(100 - mean.idle));
  sample.set_program_busy_fraction(std::min(CoreShare(mean.program), sample.busy_fraction()));
  return sample;
}

std::optional<v1::Sample> LoadBetween(const ProcessorTimes& before, const ProcessorTimes& after) {
  ProcessorTimes percentages;
  size_t cores = 0;
  for (const auto& [core, now] : after) {
    const auto found = before.find(core);
    if (found == before.end()) continue;
    const CoreTimes& then = found->second;
    if (now.Total() < then.Total()) return std::nullopt;
    // proc(5) warns that the time waiting for I/O can fall.
    const CoreTimes step = {.program = std::max(now.program - then.program, 0.0),
                            .kernel = std::max(now.kernel - then.kernel, 0.0),
                            .idle = std::max(now.idle - then.idle, 0.0)};
    const double total = step.Total();
    if (total == 0) continue;
    percentages[core] = {100 * step.program / total, 100 * step.kernel / total,
                         100 * step.idle / total};
    cores += core == kAllCores ? 0 : 1;
  }
  // A reading that was cut short lacks some cores.
  return LoadOfPercentages(percentages, std::max(cores, before.size() - before.count(kAllCores)));
}

}  // namespace stripewise::collectors
