// Legal requests that take from a second to hours.

#ifndef STRIPEWISE_TESTS_SUPPORT_HOPELESS_H_
#define STRIPEWISE_TESTS_SUPPORT_HOPELESS_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "advisor/advisor.h"

namespace stripewise::testing {

// `count` loads on a RAID6 of disks that is rebuilding.
v1::PredictRequest BesideARebuild(int count, v1::Pattern pattern, const std::string& method);
v1::PredictRequest ManyRuns(int count);
v1::PlanRequest PlanForStreams(int count);
// Disks that are in no array, each with `samples` intervals of a minute.
v1::Snapshot LoneDisks(int disks, int samples);

struct Hopeless {
  std::string name;
  // Makes the request, and gives the function that asks it.
  std::function<std::function<absl::Status(const Progress&)>()> prepare;
  // Its request takes a second to make.
  bool is_large = false;
};

// One or more for each function of the library, and for each method of Solve.
std::vector<Hopeless> HopelessCalls();

}  // namespace stripewise::testing

#endif  // STRIPEWISE_TESTS_SUPPORT_HOPELESS_H_
