// Quantities as people type them. NaN, infinities and negatives are kInvalidArgument.

#ifndef STRIPEWISE_COLLECTORS_UNITS_H_
#define STRIPEWISE_COLLECTORS_UNITS_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "stripewise/v1/array.pb.h"

namespace stripewise::collectors {

// "6ms", "100us", "100 µs", "2min". A bare number is seconds.
absl::StatusOr<double> ParseSeconds(std::string_view text);

// "64KiB" and "512k" are binary, as fio and mdadm mean them; "10MB" is decimal. A bare number is
// bytes.
absl::StatusOr<double> ParseBytes(std::string_view text);

// "150MB/s", or anything that ParseBytes takes.
absl::StatusOr<double> ParseBytesPerSecond(std::string_view text);

// "70%" or "0.7", from 0 to 1.
absl::StatusOr<double> ParseFraction(std::string_view text);

// "1500", "1.5k", "200/s" or "2M IOPS". The prefixes are decimal.
absl::StatusOr<double> ParseRate(std::string_view text);

// "raid5", "RAID 5", "5", "raid1+0" or "single".
absl::StatusOr<v1::RaidLevel> ParseRaidLevel(std::string_view text);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_UNITS_H_
