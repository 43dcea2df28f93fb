// The read-only run about which a model is least sure.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_NEXT_RUN_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_NEXT_RUN_H_

#include <string>

#include "advisor/calibration/predictor.h"
#include "stripewise/v1/model.pb.h"

namespace stripewise::calibration {

// `span` is that of the runs so far, or 0.
v1::NextRun NextRun(const Predictor& predictor, const array::ArrayModel& array,
                    const std::string& device, double span);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_NEXT_RUN_H_
