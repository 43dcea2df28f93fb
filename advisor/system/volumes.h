// Each volume's part of the work.

#ifndef STRIPEWISE_ADVISOR_SYSTEM_VOLUMES_H_
#define STRIPEWISE_ADVISOR_SYSTEM_VOLUMES_H_

#include <vector>

#include "advisor/system/processor.h"
#include "stripewise/v1/system.pb.h"

namespace stripewise::system {

// Of one array, the largest first. `processor` may be null.
std::vector<v1::VolumeShare> VolumeShares(const topology::Target& target,
                                          const Processor* processor);

}  // namespace stripewise::system

#endif  // STRIPEWISE_ADVISOR_SYSTEM_VOLUMES_H_
