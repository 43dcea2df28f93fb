#ifndef STRIPEWISE_REPORT_PREDICTION_REPORT_H_
#define STRIPEWISE_REPORT_PREDICTION_REPORT_H_

#include <string>

#include "stripewise/v1/array.pb.h"
#include "stripewise/v1/prediction.pb.h"

namespace stripewise::report {

// What `array` does under its load, its limits, and where the time of a request goes.
std::string PredictionReport(const v1::Array& array, const v1::PredictResponse& prediction);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_PREDICTION_REPORT_H_
