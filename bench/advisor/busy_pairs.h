// Made-up counters of pairs of controllers, with their RAID6 arrays, disks and volumes.

#ifndef STRIPEWISE_BENCH_ADVISOR_BUSY_PAIRS_H_
#define STRIPEWISE_BENCH_ADVISOR_BUSY_PAIRS_H_

#include "stripewise/v1/advice.pb.h"

namespace stripewise::bench {

struct PairsRecipe {
  int pairs = 1;
  int arrays = 1;   // Of each controller.
  int disks = 4;    // Of each array.
  int volumes = 1;  // On each array.
  int intervals = 12;
};

v1::AdviseRequest BusyPairs(const PairsRecipe& recipe);

}  // namespace stripewise::bench

#endif  // STRIPEWISE_BENCH_ADVISOR_BUSY_PAIRS_H_
