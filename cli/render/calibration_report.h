#ifndef STRIPEWISE_CLI_RENDER_CALIBRATION_REPORT_H_
#define STRIPEWISE_CLI_RENDER_CALIBRATION_REPORT_H_

#include <string>

#include "stripewise/v1/model.pb.h"

namespace stripewise::cli {

// How far to trust a model, what it learned, and what to measure next.
std::string CalibrationReport(const v1::CalibrateResponse& calibration);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_RENDER_CALIBRATION_REPORT_H_
