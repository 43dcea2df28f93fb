// The columns of iostat's device tables, which differ with version and options.

#ifndef STRIPEWISE_COLLECTORS_IOSTAT_COLUMNS_H_
#define STRIPEWISE_COLLECTORS_IOSTAT_COLUMNS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "collectors/activity.h"

namespace stripewise::collectors {

// What a column holds, in bytes, seconds and fractions.
enum class Metric : uint8_t {
  kReads,
  kWrites,
  kRequests,
  kReadBytes,
  kWriteBytes,
  kBytes,
  kReadSize,
  kWriteSize,
  kReadLatency,
  kWriteLatency,
  kLatency,
  kOutstanding,
  kBusy,
  kUnused,
};

struct IostatColumn {
  std::string title;
  Metric metric = Metric::kUnused;
  double unit = 1;

  bool operator==(const IostatColumn&) const = default;
};

struct IostatHeader {
  bool Has(Metric metric) const;

  // Without the device's column.
  std::vector<IostatColumn> columns;
  bool device_last = false;
};

// Nothing when the fields are not the titles of a device table.
std::optional<IostatHeader> ParseIostatHeader(std::span<const std::string_view> fields);

// One device's figures in one report, which may come from several tables.
class IostatRow {
 public:
  // False when the text is not a figure that the column can hold.
  bool Set(const IostatColumn& column, std::string_view text);

  // The same columns for a device that did nothing.
  IostatRow Idle() const;

  Activity ToActivity() const;

 private:
  std::optional<double> Get(Metric metric) const { return values_[static_cast<size_t>(metric)]; }
  std::optional<double> ByteRate(Metric bytes, Metric requests, Metric size) const;

  std::array<std::optional<double>, static_cast<size_t>(Metric::kUnused)> values_;
  bool in_megabytes_ = false;
};

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_IOSTAT_COLUMNS_H_
