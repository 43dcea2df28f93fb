// Reads the reference data in place, from the folder that STRIPEWISE_SHARED names.

#ifndef STRIPEWISE_TESTS_SHARED_ADVISOR_SHARED_DATA_H_
#define STRIPEWISE_TESTS_SHARED_ADVISOR_SHARED_DATA_H_

#include <string>
#include <vector>

#include "stripewise/v1/network.pb.h"

namespace stripewise::testing {

std::string SharedPath(const std::string& relative);

struct ExpectedClass {
  double throughput = 0;
  double response = 0;
  double response_half_width = 0;  // Zero for an exact answer.
  double response_p99 = 0;
};

struct ReferenceCase {
  v1::SolveRequest request;
  std::vector<ExpectedClass> classes;
};

// One of the tables in reference/, by name without its extension. Fails the test if it is empty.
std::vector<ReferenceCase> ReadReference(const std::string& table);

}  // namespace stripewise::testing

#endif  // STRIPEWISE_TESTS_SHARED_ADVISOR_SHARED_DATA_H_
