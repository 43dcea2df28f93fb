#include "cli/verb.h"

#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"

namespace stripewise::cli {

absl::Status Blame(std::string_view place, const absl::Status& status) {
  if (!absl::IsInvalidArgument(status)) return status;
  return absl::InvalidArgumentError(absl::StrCat(std::string(place), ": ", status.message()));
}

constexpr char kFailedCheckMark[] = "stripewise/failed-check";

absl::Status CheckFailed(const std::string& message) {
  absl::Status status = absl::FailedPreconditionError(message);
  status.SetPayload(kFailedCheckMark, absl::Cord());
  return status;
}

bool IsFailedCheck(const absl::Status& status) {
  return status.GetPayload(kFailedCheckMark).has_value();
}

absl::Status CheckExclusive(const Arguments& arguments, const Flag& first, const Flag& second) {
  if (!arguments.Has(first) || !arguments.Has(second)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("give ", first.name, " or ", second.name, ", not both"));
}

}  // namespace stripewise::cli
