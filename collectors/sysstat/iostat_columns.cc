#include "collectors/sysstat/iostat_columns.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "collectors/text/text.h"

namespace stripewise::collectors {
namespace {

constexpr double kSector = 512;
constexpr double kKibibyte = 1024;
constexpr double kMebibyte = 1024 * 1024;

struct KnownColumn {
  std::string_view title;
  Metric metric;
  double unit;
};

constexpr auto kKnownColumns = std::to_array<KnownColumn>({
    {"r/s", Metric::kReads, 1},
    {"w/s", Metric::kWrites, 1},
    {"tps", Metric::kRequests, 1},
    {"rsec/s", Metric::kReadBytes, kSector},
    {"rkb/s", Metric::kReadBytes, kKibibyte},
    {"rmb/s", Metric::kReadBytes, kMebibyte},
    {"wsec/s", Metric::kWriteBytes, kSector},
    {"wkb/s", Metric::kWriteBytes, kKibibyte},
    {"wmb/s", Metric::kWriteBytes, kMebibyte},
    {"rd_sec/s", Metric::kReadBytes, kSector},
    {"wr_sec/s", Metric::kWriteBytes, kSector},
    {"dkb/s", Metric::kDiscardBytes, kKibibyte},
    {"sec/s", Metric::kBytes, kSector},
    {"kb/s", Metric::kBytes, kKibibyte},
    {"mb/s", Metric::kBytes, kMebibyte},
    {"rareq-sz", Metric::kReadSize, kKibibyte},
    {"wareq-sz", Metric::kWriteSize, kKibibyte},
    {"r_await", Metric::kReadLatency, 1e-3},
    {"w_await", Metric::kWriteLatency, 1e-3},
    {"await", Metric::kLatency, 1e-3},
    {"avgqu-sz", Metric::kOutstanding, 1},
    {"aqu-sz", Metric::kOutstanding, 1},
    {"%util", Metric::kBusy, 0.01},
    {"d/s", Metric::kDiscards, 1},
    {"d_await", Metric::kDiscardLatency, 1e-3},
    {"f/s", Metric::kFlushes, 1},
    {"f_await", Metric::kFlushLatency, 1e-3},
    {"rrqm/s", Metric::kReadMerges, 1},
    {"wrqm/s", Metric::kWriteMerges, 1},
});

bool IsDeviceTitle(std::string_view field) {
  return StartsWithAnyCase(field, "device") && (field.size() == 6 || field.substr(6) == ":");
}

// A figure of "iostat -h", such as "1.5M" or "40.2%".
std::optional<double> ParseSuffixed(const IostatColumn& column, std::string_view text) {
  const std::optional<Quantity> quantity = ParseQuantity(text);
  if (!quantity || quantity->unit.size() != 1) return std::nullopt;
  if (quantity->unit == "%" && column.metric == Metric::kBusy) return quantity->number / 100;
  const size_t power = std::string_view("bkmgtp").find(Lower(quantity->unit));
  if (power == std::string_view::npos || column.unit < kSector) return std::nullopt;
  return quantity->number * std::pow(kKibibyte, power);
}

}  // namespace

IostatColumn FindIostatColumn(std::string_view title) {
  std::string lower = Lower(title);
  const auto* known = std::ranges::find(kKnownColumns, lower, &KnownColumn::title);
  if (known == kKnownColumns.end()) return {.title = std::move(lower)};
  return {.title = std::move(lower), .metric = known->metric, .unit = known->unit};
}

std::optional<IostatHeader> ParseIostatHeader(std::span<const std::string_view> fields) {
  if (fields.size() < 3) return std::nullopt;
  IostatHeader header;
  header.device_last = IsDeviceTitle(fields.back());
  if (!header.device_last && !IsDeviceTitle(fields.front())) return std::nullopt;
  bool familiar = false;
  for (const std::string_view field :
       fields.subspan(header.device_last ? 0 : 1, fields.size() - 1)) {
    const IostatColumn& column = header.columns.emplace_back(FindIostatColumn(field));
    familiar = familiar || column.metric != Metric::kUnused || column.title.ends_with("/s");
  }
  if (!familiar) return std::nullopt;
  return header;
}

bool IostatRow::Set(const IostatColumn& column, std::string_view text) {
  if (column.metric == Metric::kUnused) return true;
  std::optional<double>& value = values_[static_cast<size_t>(column.metric)];
  if (const std::optional<double> number = ParseNumber(text)) {
    Set(column, *number);
  } else {
    value = ParseSuffixed(column, text);
  }
  return value && std::isfinite(*value);
}

void IostatRow::Set(const IostatColumn& column, double number) {
  if (column.metric == Metric::kUnused) return;
  values_[static_cast<size_t>(column.metric)] = number * column.unit;
  in_megabytes_ = in_megabytes_ || column.unit == kMebibyte;
}

std::string_view IostatRow::Lack() const {
  if (!Get(Metric::kLatency) && !Get(Metric::kReadLatency)) return "no latency columns";
  const bool has_rates =
      Get(Metric::kReads) ? Get(Metric::kWrites).has_value() : Get(Metric::kRequests).has_value();
  return has_rates ? "" : "no r/s and w/s columns";
}

std::string_view IostatRow::Assumption() const {
  if (Get(Metric::kReads)) return "";
  if (Get(Metric::kReadBytes)) {
    return "requests are split into reads and writes by their bytes, as if both had one size";
  }
  return "reads and writes are not told apart, so all are counted as reads, which understates the "
         "cost of writes";
}

// sar's tps counts discards too. A few of them can cover gigabytes, so their bytes say nothing of
// their number. Requests that moved no data are flushes, which count as writes.
void IostatRow::SplitRequestsByBytes(v1::Sample& sample) const {
  double requests = Get(Metric::kRequests).value_or(0);
  const double read = Get(Metric::kReadBytes).value_or(0);
  const double written = Get(Metric::kWriteBytes).value_or(0);
  const double all = read + written;
  if (Get(Metric::kDiscardBytes) > 0) requests = std::min(requests, all / kSector);
  sample.set_reads_per_second(all > 0 ? requests * (read / all) : 0);
  sample.set_writes_per_second(all > 0 ? requests * (written / all) : requests);
  sample.set_read_bytes_per_second(read);
  sample.set_write_bytes_per_second(written);
}

// Two decimals of MB/s are coarse under a light load. Rate times size is finer, where it agrees.
std::optional<double> IostatRow::ByteRate(Metric bytes, Metric requests, Metric size) const {
  const std::optional<double> printed = Get(bytes);
  if (!in_megabytes_ || !printed || !Get(size)) return printed;
  const double finer = Get(requests).value_or(0) * *Get(size);
  return std::abs(finer - *printed) <= 0.005 * kMebibyte ? finer : *printed;
}

v1::Sample IostatRow::ToSample() const {
  v1::Sample sample;
  if (Get(Metric::kReads)) {
    sample.set_reads_per_second(*Get(Metric::kReads));
    sample.set_writes_per_second(Get(Metric::kWrites).value_or(0));
    if (const auto bytes = ByteRate(Metric::kReadBytes, Metric::kReads, Metric::kReadSize))
      sample.set_read_bytes_per_second(*bytes);
    if (const auto bytes = ByteRate(Metric::kWriteBytes, Metric::kWrites, Metric::kWriteSize))
      sample.set_write_bytes_per_second(*bytes);
  } else if (Get(Metric::kReadBytes)) {
    SplitRequestsByBytes(sample);
  } else {
    sample.set_reads_per_second(Get(Metric::kRequests).value_or(0));
    if (const auto value = Get(Metric::kBytes)) sample.set_read_bytes_per_second(*value);
  }
  if (const auto value = Get(Metric::kReadLatency)) sample.set_read_latency_seconds(*value);
  if (const auto value = Get(Metric::kWriteLatency)) sample.set_write_latency_seconds(*value);
  if (const auto value = Get(Metric::kLatency)) sample.set_latency_seconds(*value);
  if (const auto value = Get(Metric::kBusy)) sample.set_busy_fraction(*value);
  if (const auto value = Get(Metric::kOutstanding)) sample.set_mean_outstanding(*value);
  if (const auto value = Get(Metric::kDiscards)) sample.set_discards_per_second(*value);
  if (const auto value = Get(Metric::kDiscardLatency)) sample.set_discard_latency_seconds(*value);
  if (const auto value = Get(Metric::kFlushes)) sample.set_flushes_per_second(*value);
  if (const auto value = Get(Metric::kFlushLatency)) sample.set_flush_latency_seconds(*value);
  if (const auto value = Get(Metric::kReadMerges))
    sample.set_merges_per_second(*value + Get(Metric::kWriteMerges).value_or(0));
  return sample;
}

}  // namespace stripewise::collectors
