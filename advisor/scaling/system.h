// A data server as devices under workloads.

#ifndef STRIPEWISE_ADVISOR_SCALING_SYSTEM_H_
#define STRIPEWISE_ADVISOR_SCALING_SYSTEM_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "advisor/scaling/device.h"

namespace stripewise::scaling {

// The units of each device.
using Sizing = std::vector<Units>;

struct System {
  Sizing AsBuilt() const;
  bool HasTargets() const;

  ByWorkload Responses(double load, const Sizing& sizing) const;
  // The mean over all requests.
  double Mean(const ByWorkload& times) const;

  double SaturatingLoad(const Sizing& sizing) const;
  // The largest load within the targets; zero if there is none. Without targets, it saturates.
  double LargestLoad(const Sizing& sizing) const;

  queueing::Network ToNetwork() const;

  std::vector<std::string> names;  // Of the workloads.
  ByWorkload rates;
  ByWorkload request_bytes;
  ByWorkload targets;  // Infinite where there is none.
  std::vector<std::unique_ptr<Device>> devices;
};

// A message leaves a count of one out.
inline int CountOrOne(uint32_t count) { return std::max(static_cast<int>(count), 1); }

}  // namespace stripewise::scaling

#endif  // STRIPEWISE_ADVISOR_SCALING_SYSTEM_H_
