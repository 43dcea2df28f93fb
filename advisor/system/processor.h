// What one controller's processor does for its arrays, and how far their loads can grow.

#ifndef STRIPEWISE_ADVISOR_SYSTEM_PROCESSOR_H_
#define STRIPEWISE_ADVISOR_SYSTEM_PROCESSOR_H_

#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "advisor/system/cost_fit.h"

namespace stripewise::system {

// By what factor all of a controller's loads can grow together.
struct Scale {
  double value = 0;
  // With 90% probability.
  double lowest = 0;
  double highest = 0;
  // The core or thread that sets it. Empty when the cores saturate together.
  std::string hot_spot{};
};

// Points into the snapshot and at its targets.
struct Processor {
  const std::string& name() const { return controller->name(); }
  // In cores: what the mean load takes. Without costs it is all that is not known to be idle.
  double LoadCores() const;

  const v1::MeasuredController* controller = nullptr;
  const Processor* partner = nullptr;
  std::vector<const topology::Target*> targets{};
  double cores = 1;
  // The mean of its samples, and of its arrays' work.
  v1::Sample mean{};
  Work work{};
  // In cores. Absent if the counters do not tell.
  std::optional<double> idle{};
  // On a host, of the kernel's time only.
  std::optional<CostFit> costs{};
  // Absent unless the counters show a limit.
  std::optional<Scale> scale{};
  // Where its ports saturate. Absent unless their rate is known.
  std::optional<double> port_bytes_per_second{};
};

// One for each controller that has samples, in the snapshot's order.
std::deque<Processor> FitProcessors(const v1::Snapshot& snapshot,
                                    std::span<const topology::Target* const> targets);

}  // namespace stripewise::system

#endif  // STRIPEWISE_ADVISOR_SYSTEM_PROCESSOR_H_
