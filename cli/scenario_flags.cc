#include "cli/scenario_flags.h"

#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "collectors/units.h"

namespace stripewise::cli {
namespace {

using collectors::ParseBytes;
using collectors::ParseFraction;
using collectors::ParseSeconds;
using v1::Array;
using v1::Drive;
using v1::Workload;

absl::Status IsNot(const std::string& text, absl::string_view wanted) {
  return absl::InvalidArgumentError(absl::StrCat("\"", text, "\" is not ", wanted));
}

// Zero is refused, because a message would read it as "not given".
absl::StatusOr<uint32_t> ParseCount(const std::string& text) {
  uint32_t count = 0;
  if (absl::SimpleAtoi(text, &count) && count > 0) return count;
  return IsNot(text, "a whole number from 1 up");
}

absl::StatusOr<uint32_t> ParseWholeBytes(const std::string& text) {
  ASSIGN_OR_RETURN(const double bytes, ParseBytes(text));
  if (bytes > std::numeric_limits<uint32_t>::max() || bytes != std::floor(bytes)) {
    return IsNot(text, "a whole number of bytes below 4GiB");
  }
  return static_cast<uint32_t>(bytes);
}

absl::StatusOr<double> ParseRatio(const std::string& text) {
  double ratio = 0;
  if (absl::SimpleAtod(text, &ratio) && std::isfinite(ratio) && ratio >= 0) return ratio;
  return IsNot(text, "a number from 0 up, such as 0.4");
}

absl::StatusOr<double> ParseRpmAsHalfRevolutionSeconds(const std::string& text) {
  const absl::StatusOr<double> rpm = collectors::ParseRate(text);
  if (!rpm.ok() || *rpm == 0) return IsNot(text, "a speed, such as 7200 or 15k");
  return 60 / *rpm / 2;
}

absl::StatusOr<v1::DriveKind> ParseDriveKind(const std::string& text) {
  v1::DriveKind kind{};
  v1::DriveKind_Parse("DRIVE_KIND_" + absl::AsciiStrToUpper(text), &kind);
  if (kind == v1::DRIVE_KIND_UNSPECIFIED) return IsNot(text, "hdd, ssd or nvme");
  return kind;
}

absl::StatusOr<v1::Pattern> ParsePattern(const std::string& text) {
  v1::Pattern pattern{};
  v1::Pattern_Parse("PATTERN_" + absl::AsciiStrToUpper(text), &pattern);
  if (pattern == v1::PATTERN_UNSPECIFIED) return IsNot(text, "random or sequential");
  return pattern;
}

// The part of an array or workload whose setter this is.
template <typename Message, typename Value>
Message& Owner(Message& message, void (Message::* /*set*/)(Value)) {
  return message;
}
template <typename Value>
Drive& Owner(Array& array, void (Drive::* /*set*/)(Value)) {
  return *array.mutable_drive();
}
v1::Controller& Owner(Array& array, void (v1::Controller::* /*set*/)(double)) {
  return *array.mutable_controller();
}
v1::Cache& Owner(Array& array, void (v1::Cache::* /*set*/)(double)) {
  return *array.mutable_cache();
}

template <auto Parse, auto Set, typename Message>
absl::Status Store(const std::string& text, Message& message) {
  ASSIGN_OR_RETURN(const auto value, Parse(text));
  (Owner(message, Set).*Set)(value);
  return absl::OkStatus();
}

template <typename Message>
struct FieldFlag {
  Flag flag;
  absl::Status (*store)(const std::string& text, Message& message);
};

constexpr Flag kRotation = {"--drive-rotational-latency", "TIME", "Half a revolution"};
constexpr Flag kRpm = {"--drive-rpm", "RPM", "Spindle speed, in place of the above"};
constexpr Flag kIops = {"--iops", "RATE", "Requests arrive at this rate"};
constexpr Flag kOutstanding = {"--outstanding", "N", "Or: this many are kept outstanding"};

constexpr FieldFlag<Array> kArrayFlags[] = {
    {{"--raid", "LEVEL", "raid0, raid1, raid10, raid5, raid6, single"},
     Store<collectors::ParseRaidLevel, &Array::set_level>},
    {{"--drive-count", "N", "Drives, with parity and without spares"},
     Store<ParseCount, &Array::set_drive_count>},
    {{"--stripe-unit", "SIZE", "Bytes on one drive, such as 64KiB"},
     Store<ParseWholeBytes, &Array::set_stripe_unit_bytes>},
    {{"--drive-kind", "KIND", "hdd, ssd or nvme"}, Store<ParseDriveKind, &Drive::set_kind>},
    {{"--drive-service", "TIME", "One small random I/O, such as 6ms"},
     Store<ParseSeconds, &Drive::set_service_seconds>},
    {{"--drive-cv", "RATIO", "Its standard deviation over its mean"},
     Store<ParseRatio, &Drive::set_service_cv>},
    {{"--drive-seek", "TIME", "Mean seek time"}, Store<ParseSeconds, &Drive::set_seek_seconds>},
    {kRotation, Store<ParseSeconds, &Drive::set_rotational_latency_seconds>},
    {kRpm, Store<ParseRpmAsHalfRevolutionSeconds, &Drive::set_rotational_latency_seconds>},
    {{"--drive-transfer", "RATE", "Media rate, such as 150MB/s"},
     Store<collectors::ParseBytesPerSecond, &Drive::set_transfer_bytes_per_second>},
    {{"--controller-service", "TIME", "Processor time a request, such as 100us"},
     Store<ParseSeconds, &v1::Controller::set_service_seconds>},
    {{"--cache-hit", "SHARE", "Reads served from cache, such as 30%"},
     Store<ParseFraction, &v1::Cache::set_read_hit_ratio>},
};

constexpr FieldFlag<Workload> kWorkloadFlags[] = {
    {kIops, Store<collectors::ParseRate, &Workload::set_iops>},
    {kOutstanding, Store<ParseCount, &Workload::set_outstanding>},
    {{"--think", "TIME", "With --outstanding: pause after each"},
     Store<ParseSeconds, &Workload::set_think_seconds>},
    {{"--read-fraction", "SHARE", "Requests that are reads (default 100%)"},
     Store<ParseFraction, &Workload::set_read_fraction>},
    {{"--request-size", "SIZE", "Mean request size (default 4KiB)"},
     Store<ParseBytes, &Workload::set_request_bytes>},
    {{"--pattern", "PATTERN", "random (default) or sequential"},
     Store<ParsePattern, &Workload::set_pattern>},
};

}  // namespace

void AddArrayFlags(std::vector<Flag>& flags) {
  for (const auto& field : kArrayFlags) flags.push_back(field.flag);
}

absl::Status ApplyArrayFlags(const Arguments& arguments, Array& array) {
  RETURN_IF_ERROR(CheckExclusive(arguments, kRotation, kRpm));
  for (const auto& [flag, store] : kArrayFlags) {
    if (arguments.Has(flag)) RETURN_IF_ERROR(Blame(flag.name, store(arguments.Value(flag), array)));
  }
  return absl::OkStatus();
}

void AddWorkloadFlags(std::vector<Flag>& flags) {
  for (const auto& field : kWorkloadFlags) flags.push_back(field.flag);
}

absl::Status ApplyWorkloadFlags(const Arguments& arguments, v1::Scenario& scenario) {
  RETURN_IF_ERROR(CheckExclusive(arguments, kIops, kOutstanding));
  for (const auto& [flag, store] : kWorkloadFlags) {
    if (!arguments.Has(flag)) continue;
    if (scenario.workloads_size() > 1) {
      return absl::InvalidArgumentError(
          absl::StrCat(flag.name, ": the scenario has several workloads; change them in its file"));
    }
    Workload& workload =
        scenario.workloads().empty() ? *scenario.add_workloads() : *scenario.mutable_workloads(0);
    // A think time belongs to the closed load that --iops replaces.
    if (absl::string_view(flag.name) == kIops.name) workload.clear_think_seconds();
    RETURN_IF_ERROR(Blame(flag.name, store(arguments.Value(flag), workload)));
  }
  return absl::OkStatus();
}

}  // namespace stripewise::cli
