#include "cli/what_if_flags.h"

#include <string>

#include "absl/strings/strip.h"
#include "base/status_macros.h"
#include "cli/field_flag.h"
#include "collectors/text/units.h"

namespace stripewise::cli {
namespace {

template <auto Parse, auto Set>
absl::Status Suppose(const std::string& text, v1::AdviseRequest& request) {
  ASSIGN_OR_RETURN(const auto value, Parse(text));
  (request.mutable_what_if()->*Set)(value);
  return absl::OkStatus();
}

absl::Status SupposeLevel(const std::string& text, v1::AdviseRequest& request) {
  ASSIGN_OR_RETURN(const collectors::RaidScheme scheme, collectors::ParseRaidLevel(text));
  request.mutable_what_if()->set_level(scheme.level);
  request.mutable_what_if()->set_data_units(scheme.data_units);
  request.mutable_what_if()->set_parity_units(scheme.parity_units);
  return absl::OkStatus();
}

absl::StatusOr<double> ParseFactor(const std::string& text) {
  const absl::StatusOr<double> factor = ParseRatio(std::string(absl::StripSuffix(text, "x")));
  if (!factor.ok() || *factor == 0) return IsNot(text, "a factor above 0, such as 2x");
  return factor;
}

constexpr FieldFlag<v1::AdviseRequest> kWhatIfFlags[] = {
    {{"--if-drives", "N", "The array had this many drives"},
     "what_if.drive_count",
     Suppose<ParseCount, &v1::WhatIf::set_drive_count>},
    {{"--if-raid", "LEVEL", "It had this level"}, "what_if.level", SupposeLevel},
    {{"--if-failed", "N", "This many of its drives had failed"},
     "what_if.failed_drive_count",
     Suppose<ParseCountOrZero, &v1::WhatIf::set_failed_drive_count>},
    {{"--if-load", "FACTOR", "The load were this much more, such as 2x"},
     "what_if.load_factor",
     Suppose<ParseFactor, &v1::WhatIf::set_load_factor>},
};

}  // namespace

void AddWhatIfFlags(std::vector<Flag>& flags) {
  AddFieldFlags<v1::AdviseRequest>(kWhatIfFlags, "What if", flags);
}

absl::Status ApplyWhatIfFlags(const Arguments& arguments, v1::AdviseRequest& request) {
  return StoreFieldFlags<v1::AdviseRequest>(kWhatIfFlags, arguments, request);
}

}  // namespace stripewise::cli
