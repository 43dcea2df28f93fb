// A model that was calibrated earlier, in place of a new fit.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_STORED_MODEL_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_STORED_MODEL_H_

#include "advisor/calibration/estimate.h"
#include "stripewise/v1/model.pb.h"

namespace stripewise::calibration {

// Whether the model is of this layout and kind of drive.
bool IsModelOf(const v1::Model& model, const v1::Array& array);

// Gives the array the model's fitted parameters. Its state, members and settings stay its own.
void TakeParameters(const v1::Model& model, v1::Array& array);

// Whether the runs that it was fitted to show where the drives stop scaling.
bool ShowsTheLimit(const v1::Model& model);

// Whether the drives are faster or slower today than the estimate has them.
bool ContradictsTheDrives(const Estimate& estimate);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_STORED_MODEL_H_
