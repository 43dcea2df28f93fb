#include "cli/field_flag.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace stripewise::cli {

absl::Status IsNot(const std::string& text, absl::string_view wanted) {
  return absl::InvalidArgumentError(absl::StrCat("\"", text, "\" is not ", wanted));
}

absl::StatusOr<uint32_t> ParseCountOrZero(const std::string& text) {
  uint32_t count = 0;
  if (absl::SimpleAtoi(text, &count)) return count;
  return IsNot(text, "a whole number from 0 up");
}

absl::StatusOr<uint32_t> ParseCount(const std::string& text) {
  uint32_t count = 0;
  if (absl::SimpleAtoi(text, &count) && count > 0) return count;
  return IsNot(text, "a whole number from 1 up");
}

absl::StatusOr<double> ParseRatio(const std::string& text) {
  double ratio = 0;
  if (absl::SimpleAtod(text, &ratio) && std::isfinite(ratio) && ratio >= 0) return ratio;
  return IsNot(text, "a number from 0 up, such as 0.4");
}

}  // namespace stripewise::cli
