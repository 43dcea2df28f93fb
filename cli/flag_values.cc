#include "cli/flag_values.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "collectors/text/units.h"

namespace stripewise::cli {
namespace {

absl::Status Fault(const Flag& flag, const char* problem) {
  return Blame(flag.name, absl::InvalidArgumentError(problem));
}

}  // namespace

absl::StatusOr<double> PositiveSeconds(const Arguments& arguments, const Flag& flag) {
  const absl::StatusOr<double> seconds = collectors::ParseSeconds(arguments.Value(flag));
  if (!seconds.ok()) return Blame(flag.name, seconds.status());
  if (*seconds == 0) return Fault(flag, "must be above 0");
  return *seconds;
}

absl::StatusOr<double> SecondsOr(const Arguments& arguments, const Flag& flag, double otherwise) {
  return arguments.Has(flag) ? PositiveSeconds(arguments, flag) : otherwise;
}

absl::StatusOr<int> CountOr(const Arguments& arguments, const Flag& flag, int otherwise) {
  if (!arguments.Has(flag)) return otherwise;
  int count = 0;
  if (absl::SimpleAtoi(arguments.Value(flag), &count) && count >= 1 && count <= 1'000'000)
    return count;
  return Fault(flag, "give a whole number from 1 to a million");
}

absl::StatusOr<std::int64_t> BytesOr(const Arguments& arguments, const Flag& flag,
                                     std::int64_t otherwise) {
  if (!arguments.Has(flag)) return otherwise;
  const absl::StatusOr<double> bytes = collectors::ParseBytes(arguments.Value(flag));
  if (!bytes.ok()) return Blame(flag.name, bytes.status());
  if (*bytes < 0x1p20 || *bytes > 0x1p40) return Fault(flag, "give a size from 1MiB to 1TiB");
  return static_cast<std::int64_t>(*bytes);
}

absl::StatusOr<std::string> Path(const Arguments& arguments, const Flag& flag) {
  if (arguments.Has(flag) && arguments.Value(flag).empty()) return Fault(flag, "is empty");
  return arguments.Value(flag);
}

absl::StatusOr<std::vector<std::string>> Words(const Arguments& arguments, const Flag& flag) {
  std::vector<std::string> words;
  if (arguments.Has(flag)) words = absl::StrSplit(arguments.Value(flag), ',');
  for (std::string& word : words) absl::StripAsciiWhitespace(&word);
  if (std::ranges::count(words, "") > 0) return Fault(flag, "give names, with commas between them");
  return words;
}

}  // namespace stripewise::cli
