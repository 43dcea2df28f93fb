#ifndef STRIPEWISE_REPORT_RUNS_REPORT_H_
#define STRIPEWISE_REPORT_RUNS_REPORT_H_

#include <string>

#include "stripewise/v1/prediction.pb.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::report {

// The prediction for each of `runs`, beside what it measured, if anything.
std::string RunsReport(const google::protobuf::RepeatedPtrField<v1::Run>& runs,
                       const v1::PredictResponse& prediction);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_RUNS_REPORT_H_
