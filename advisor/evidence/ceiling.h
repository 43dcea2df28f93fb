// A limit that the counters show the load to have reached, with no model.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_CEILING_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_CEILING_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "advisor/evidence/readings.h"

namespace stripewise::evidence {

struct Ceiling {
  enum class Cause : std::uint8_t {
    kThrottle,       // A control group's limit.
    kRoundRate,      // The same round rate, whatever the queue.
    kStandingQueue,  // On a device that serves in parallel.
    kOtherWork,      // Discards or flushes take a disk's time.
  };

  Cause cause;
  std::vector<std::string> devices{};
  // The mean load over the load at the ceiling.
  double used = 1;
  // For the first two: each device's rate.
  double rate = 0;
  bool in_bytes = false;
  std::optional<v1::Throttle> throttle{};
  // At the first of the devices, while at the ceiling.
  double shortest_queue = 0;
  double longest_queue = 0;
};

std::optional<Ceiling> FindCeiling(const Readings& readings);

// The share of the requests' time at a device that went to discards, or to flushes.
double DiscardShare(const Reading& reading);
double FlushShare(const Reading& reading);
// From this share on, they matter.
inline constexpr double kNotableShare = 0.25;

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_CEILING_H_
