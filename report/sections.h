// The parts that several reports share.

#ifndef STRIPEWISE_REPORT_SECTIONS_H_
#define STRIPEWISE_REPORT_SECTIONS_H_

#include <string>

#include "absl/strings/string_view.h"
#include "report/page.h"
#include "stripewise/v1/array.pb.h"
#include "stripewise/v1/network.pb.h"
#include "stripewise/v1/prediction.pb.h"

namespace stripewise::report {

// "md0  RAID5, 8 x HDD, 512 KiB stripe unit", without whatever is not known.
std::string ArrayTitle(absl::string_view name, const v1::Array& array);

// "3 to 4", or "3" if they are the same.
std::string Range(const std::string& lower, const std::string& upper);

// Such as "drives" or "controller".
std::string ComponentName(v1::Component component);

// "drives saturate" or "controller saturates".
std::string Saturates(v1::Component component);

// The room left before the knee and before saturation.
std::string RoomLeft(double to_knee, double to_saturation);

// The controller and the link against the drives.
void AddBalance(const v1::Saturation& saturation, Page& page);

// `rate_unit` is "IOPS" or "a second".
void AddBounds(const google::protobuf::RepeatedPtrField<v1::Bound>& bounds,
               absl::string_view rate_unit, Page& page);

void AddAssumptions(const google::protobuf::RepeatedPtrField<std::string>& assumptions, Page& page);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_SECTIONS_H_
