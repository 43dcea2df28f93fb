// Turns an array and its workload into the cache-plus-drives network of Varki and Zhang, section 7:
// every request passes the controller, and the misses fork onto the drives.

#ifndef STRIPEWISE_ADVISOR_ARRAY_ARRAY_NETWORK_H_
#define STRIPEWISE_ADVISOR_ARRAY_ARRAY_NETWORK_H_

#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/array/layout.h"
#include "advisor/queueing/network.h"

namespace stripewise::array {

inline constexpr int kControllerStation = 0;
inline constexpr int kDriveStation = 1;

// The phases of the mean request, with the mix and the cache hits in their probabilities.
std::vector<Phase> RequestPhases(const ArrayModel& array, const Workload& workload);

// The network when a busy drive holds `drive_queue` I/Os, which sets how fast it serves them.
queueing::Network BuildNetwork(const ArrayModel& array, const Workload& workload,
                               double drive_queue);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_ARRAY_NETWORK_H_
