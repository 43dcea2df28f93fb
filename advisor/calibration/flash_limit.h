// Where drives that serve in parallel saturate, from how their latency rises with their load.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_FLASH_LIMIT_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_FLASH_LIMIT_H_

#include <optional>

#include "advisor/evidence/readings.h"

namespace stripewise::calibration {

struct FlashPace {
  // An I/O's time without a queue.
  double service = 0;
  // The factor by which the mean load can grow. Absent while latency stays flat.
  std::optional<double> scale{};
};

// Absent unless the drives were timed. A busy processor delays completions too, so the scale is
// more likely to be too low than too high.
std::optional<FlashPace> PaceOfFlash(const evidence::Readings& readings);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_FLASH_LIMIT_H_
