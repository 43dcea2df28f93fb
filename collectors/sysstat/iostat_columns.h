// The columns of iostat's and sar's device tables, which differ with version and options.

#ifndef STRIPEWISE_COLLECTORS_SYSSTAT_IOSTAT_COLUMNS_H_
#define STRIPEWISE_COLLECTORS_SYSSTAT_IOSTAT_COLUMNS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// What a column holds, in bytes, seconds and fractions.
enum class Metric : uint8_t {
  kReads,
  kWrites,
  kRequests,
  kReadBytes,
  kWriteBytes,
  kDiscardBytes,
  kWriteAndDiscardBytes,
  kBytes,
  kReadSize,
  kWriteSize,
  kReadLatency,
  kWriteLatency,
  kLatency,
  kOutstanding,
  kBusy,
  kDiscards,
  kDiscardLatency,
  kFlushes,
  kFlushLatency,
  kReadMerges,
  kWriteMerges,
  kUnused,
};

struct IostatColumn {
  std::string title;
  Metric metric = Metric::kUnused;
  double unit = 1;

  bool operator==(const IostatColumn&) const = default;
};

struct IostatHeader {
  // Without the device's column.
  std::vector<IostatColumn> columns;
  bool device_last = false;
  // Of the line of titles.
  size_t width = 0;
};

// Nothing when the fields are not the titles of a device table.
std::optional<IostatHeader> ParseIostatHeader(std::span<const std::string_view> fields);

// Whether the fields are mostly titles of a device table, however damaged.
bool LooksLikeIostatTitles(std::span<const std::string_view> fields);

// How many of a row's figures, from the first, are whole and under their titles. It is fewer than
// the columns if the lines were cut at some width, and nothing if the row does not fit the titles.
std::optional<size_t> WholeFigures(const IostatHeader& header,
                                   std::span<const std::string_view> figures, size_t width);

// Whether a line's last figure has fewer decimals than the one before it, so that it lost its end.
bool LastFigureIsCutShort(std::span<const std::string_view> fields);

// The column with this title, in any letter case.
IostatColumn FindIostatColumn(std::string_view title);

// One device's figures in one report, which may come from several tables.
class IostatRow {
 public:
  // False when the text is not a figure that the column can hold.
  bool Set(const IostatColumn& column, std::string_view text);

  // Returns how many were set before one failed.
  size_t SetAll(std::span<const IostatColumn> columns, std::span<const std::string_view> figures);

  void Set(const IostatColumn& column, double number);

  // What the row lacks to make a sample, such as "no w/s column"; empty if nothing.
  std::string_view Lack() const;

  // What a sample can do without, although the tool prints it, such as "%util"; empty if nothing.
  std::string_view Gap() const;

  bool HasLatency() const;

  // What ToSample has to assume, as a warning; empty if nothing.
  std::string_view Assumption() const;

  v1::Sample ToSample() const;
  // The same into a sample that is clear, which spares a long log the making of one for each row.
  void Fill(v1::Sample& sample) const;

 private:
  bool SetSlowly(const IostatColumn& column, std::string_view text);
  std::optional<double> Get(Metric metric) const {
    const auto at = static_cast<size_t>(metric);
    return (known_ >> at & 1U) != 0 ? std::optional(values_[at]) : std::nullopt;
  }
  std::optional<double> WrittenBytes() const;
  void SplitRequestsByBytes(v1::Sample& sample) const;
  std::optional<double> ByteRate(Metric bytes, Metric requests, Metric size) const;

  std::array<double, static_cast<size_t>(Metric::kUnused)> values_{};
  uint32_t known_ = 0;  // A bit for each.
  bool in_megabytes_ = false;
};

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_SYSSTAT_IOSTAT_COLUMNS_H_
