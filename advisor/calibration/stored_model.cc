#include "advisor/calibration/stored_model.h"

#include <algorithm>
#include <vector>

#include "advisor/evidence/evidence.h"
#include "advisor/messages/array_messages.h"
#include "google/protobuf/util/field_mask_util.h"

namespace stripewise::calibration {

bool IsModelOf(const v1::Model& model, const v1::Array& array) {
  const v1::Array& fitted = model.array();
  const auto is_disk = [](const v1::Drive& drive) {
    return messages::ImpliedKind(drive) == v1::DRIVE_KIND_HDD;
  };
  return fitted.level() == array.level() && fitted.drive_count() == array.drive_count() &&
         fitted.stack() == array.stack() &&
         (array.drive().kind() == v1::DRIVE_KIND_UNSPECIFIED ||
          is_disk(array.drive()) == is_disk(fitted.drive()));
}

void TakeParameters(const v1::Model& model, v1::Array& array) {
  using google::protobuf::util::FieldMaskUtil;
  google::protobuf::FieldMask fitted;
  for (const v1::Parameter& parameter : model.parameters()) {
    if (FieldMaskUtil::IsValidPath<v1::Array>(parameter.name())) fitted.add_paths(parameter.name());
  }
  v1::Drive drive = model.array().drive();
  drive.MergeFrom(array.drive());
  FieldMaskUtil::MergeMessageTo(model.array(), fitted, {}, &array);
  *array.mutable_drive() = drive;
}

bool ShowsTheLimit(const v1::Model& model) {
  std::vector<const v1::Run*> runs;
  for (const v1::Run& run : model.runs()) runs.push_back(&run);
  return evidence::LevelledOff(runs);
}

bool ContradictsTheDrives(const Estimate& estimate) {
  return std::ranges::any_of(estimate.misfits, [](const Misfit& misfit) {
    return !misfit.name.ends_with("_per_request");
  });
}

}  // namespace stripewise::calibration
