#ifndef STRIPEWISE_REPORT_SOLUTION_REPORT_H_
#define STRIPEWISE_REPORT_SOLUTION_REPORT_H_

#include <string>

#include "stripewise/v1/network.pb.h"

namespace stripewise::report {

// The classes of a solved network, then a table of its stations.
std::string SolutionReport(const v1::SolveResponse& solution);

// The classes alone, on one line however long, to match a line of a .jsonl file.
std::string SolutionLine(const v1::SolveResponse& solution);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_SOLUTION_REPORT_H_
