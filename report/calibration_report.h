#ifndef STRIPEWISE_REPORT_CALIBRATION_REPORT_H_
#define STRIPEWISE_REPORT_CALIBRATION_REPORT_H_

#include <string>

#include "report/reword.h"
#include "stripewise/v1/model.pb.h"

namespace stripewise::report {

// How far to trust a model, what it learned, and what to measure next.
std::string CalibrationReport(const v1::CalibrateResponse& calibration,
                              const Reword& reword = AsWritten);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_CALIBRATION_REPORT_H_
