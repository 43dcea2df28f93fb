#include "collectors/sysstat/iostat_columns.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "collectors/text/hundredths.h"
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
    {"blk_read/s", Metric::kReadBytes, kSector},
    {"kb_read/s", Metric::kReadBytes, kKibibyte},
    {"mb_read/s", Metric::kReadBytes, kMebibyte},
    {"blk_wrtn/s", Metric::kWriteBytes, kSector},
    {"kb_wrtn/s", Metric::kWriteBytes, kKibibyte},
    {"mb_wrtn/s", Metric::kWriteBytes, kMebibyte},
    {"blk_dscd/s", Metric::kDiscardBytes, kSector},
    {"kb_dscd/s", Metric::kDiscardBytes, kKibibyte},
    {"mb_dscd/s", Metric::kDiscardBytes, kMebibyte},
    {"blk_w+d/s", Metric::kWriteAndDiscardBytes, kSector},
    {"kb_w+d/s", Metric::kWriteAndDiscardBytes, kKibibyte},
    {"mb_w+d/s", Metric::kWriteAndDiscardBytes, kMebibyte},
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

bool MayBeTitle(const IostatColumn& column) {
  return column.metric != Metric::kUnused || column.title.find_first_of("/%_-") != kNone ||
         column.title == "svctm";
}

// Without -x, the last column is a total.
bool EndsAsPrinted(const IostatHeader& header) {
  const IostatColumn& last = header.columns.back();
  return last.metric == Metric::kBusy || header.device_last || last.title.ends_with("_wrtn") ||
         last.title.ends_with("_dscd") || last.title.ends_with("_w+d");
}

size_t Decimals(std::string_view figure) {
  const size_t point = figure.find_first_of(".,");
  return point == std::string_view::npos ? 0 : figure.size() - point - 1;
}

}  // namespace

bool LastFigureIsCutShort(std::span<const std::string_view> fields) {
  if (fields.back().ends_with('%')) return false;
  const size_t usual = fields.size() > 1 ? Decimals(fields[fields.size() - 2]) : 0;
  return usual == 0 || Decimals(fields.back()) < usual;
}

// Titles and figures are aligned on the right, so a cut may leave a part of either without the
// other. Large figures push the rest of their row further to the right.
std::optional<size_t> WholeFigures(const IostatHeader& header,
                                   std::span<const std::string_view> figures, size_t width) {
  const size_t columns = header.columns.size();
  const size_t count = figures.size();
  if (count == 0) return std::nullopt;
  const std::string_view last = figures.back();
  const bool has_two_decimals = last.size() > 3 && !IsDigit(last[last.size() - 3]);
  if (count == columns && (has_two_decimals || header.device_last)) return columns;

  const bool titles_are_whole = EndsAsPrinted(header);
  const bool reaches_the_cut = width >= header.width;
  const bool has_decimals = count > 1 && Decimals(figures[count - 2]) > 0;
  const bool may_be_cut =
      has_decimals ? reaches_the_cut || !titles_are_whole : reaches_the_cut && !titles_are_whole;
  const size_t whole =
      may_be_cut && IsDigit(last[0]) && LastFigureIsCutShort(figures) ? count - 1 : count;
  if (count == columns) return whole;
  if (titles_are_whole) return std::nullopt;
  if (count > columns) return whole == columns ? std::optional(whole) : std::nullopt;
  const bool lacks_only_cut_title =
      count + 1 == columns && header.columns.back().metric == Metric::kUnused;
  return reaches_the_cut || lacks_only_cut_title ? std::optional(whole) : std::nullopt;
}

bool LooksLikeIostatTitles(std::span<const std::string_view> fields) {
  size_t known = 0;
  size_t likely = 0;
  for (const std::string_view field : fields) {
    if (IsDigit(field.front())) continue;
    const IostatColumn column = FindIostatColumn(field);
    known += column.metric == Metric::kUnused ? 0 : 1;
    likely += MayBeTitle(column) ? 1 : 0;
  }
  return known >= 2 && 2 * likely > fields.size();
}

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
  // A sentence may start with "Device", and kr/s is FreeBSD's.
  if (!familiar || 2 * std::ranges::count_if(header.columns, MayBeTitle) < std::ssize(fields) - 1 ||
      (fields.size() > 3 && fields[3] == "kr/s")) {
    return std::nullopt;
  }
  return header;
}

[[gnu::flatten]] size_t IostatRow::SetAll(std::span<const IostatColumn> columns,
                                          std::span<const std::string_view> figures) {
  size_t at = 0;
  while (at < figures.size() && Set(columns[at], figures[at])) ++at;
  return at;
}

bool IostatRow::Set(const IostatColumn& column, std::string_view text) {
  if (column.metric == Metric::kUnused) return true;
  double number = 0;
  if (!ParseHundredths(text, number)) return SetSlowly(column, text);
  Set(column, number);
  return true;
}

[[gnu::noinline]] bool IostatRow::SetSlowly(const IostatColumn& column, std::string_view text) {
  if (const std::optional<double> number = ParseNumber(text)) {
    Set(column, *number);
  } else if (const std::optional<double> value = ParseSuffixed(column, text)) {
    Set({.title = {}, .metric = column.metric}, *value);
  } else {
    known_ &= ~(1U << static_cast<size_t>(column.metric));
  }
  return std::isfinite(Get(column.metric).value_or(NAN));
}

void IostatRow::Set(const IostatColumn& column, double number) {
  if (column.metric == Metric::kUnused) return;
  values_[static_cast<size_t>(column.metric)] = number * column.unit;
  known_ |= 1U << static_cast<size_t>(column.metric);
  in_megabytes_ = in_megabytes_ || column.unit == kMebibyte;
}

bool IostatRow::HasLatency() const {
  return Get(Metric::kLatency) || Get(Metric::kReadLatency) || Get(Metric::kWriteLatency);
}

std::optional<double> IostatRow::WrittenBytes() const {
  return Get(Metric::kWriteBytes) ? Get(Metric::kWriteBytes) : Get(Metric::kWriteAndDiscardBytes);
}

std::string_view IostatRow::Lack() const {
  if (Get(Metric::kReads)) return Get(Metric::kWrites) ? "" : "no w/s column";
  if (!Get(Metric::kRequests)) return "no r/s or tps column";
  return HasLatency() || WrittenBytes() || Get(Metric::kBytes) ? "" : "no column of bytes written";
}

[[gnu::flatten]] std::string_view IostatRow::Gap() const {
  if (Get(Metric::kReadBytes) && !WrittenBytes()) return "the bytes written";
  if (Get(Metric::kReadLatency) && !Get(Metric::kWriteLatency) && !Get(Metric::kLatency) &&
      Get(Metric::kWrites) > 0) {
    return "the latency of writes";
  }
  return !Get(Metric::kBusy) && (Get(Metric::kReads) || HasLatency()) ? "the busy time" : "";
}

std::string_view IostatRow::Assumption() const {
  if (Get(Metric::kReads)) return "";
  if (!Get(Metric::kReadBytes) || !WrittenBytes()) {
    return "reads and writes are not told apart, so all are counted as reads, which understates "
           "the cost of writes";
  }
  if (Get(Metric::kWriteAndDiscardBytes) > 0) {
    return "requests are split into reads and writes by their bytes, and discards count as writes";
  }
  if (Get(Metric::kReadBytes) > 0 && WrittenBytes() > 0)
    return "requests are split into reads and writes by their bytes, as if both had one size";
  if (in_megabytes_ && Get(Metric::kRequests) > 0 && Get(Metric::kReadBytes) == WrittenBytes())
    return "requests whose megabytes round to zero are counted as writes";
  return "";
}

// sar's tps counts discards too. A few of them can cover gigabytes, so their bytes say nothing of
// their number. Requests that moved no data are flushes, which count as writes.
void IostatRow::SplitRequestsByBytes(v1::Sample& sample) const {
  double requests = Get(Metric::kRequests).value_or(0);
  const double read = Get(Metric::kReadBytes).value_or(0);
  const double written = WrittenBytes().value_or(0);
  const double all = read + written;
  if (Get(Metric::kDiscardBytes) > 0) requests = std::min(requests, all / kSector);
  sample.set_reads_per_second(all > 0 ? requests * (read / all) : 0);
  sample.set_writes_per_second(all > 0 ? requests * (written / all) : requests);
  if (in_megabytes_ && all == 0 && requests > 0) return;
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
  Fill(sample);
  return sample;
}

[[gnu::flatten]] void IostatRow::Fill(v1::Sample& sample) const {
  if (Get(Metric::kReads)) {
    sample.set_reads_per_second(*Get(Metric::kReads));
    sample.set_writes_per_second(Get(Metric::kWrites).value_or(0));
    if (const auto bytes = ByteRate(Metric::kReadBytes, Metric::kReads, Metric::kReadSize))
      sample.set_read_bytes_per_second(*bytes);
    if (const auto bytes = ByteRate(Metric::kWriteBytes, Metric::kWrites, Metric::kWriteSize))
      sample.set_write_bytes_per_second(*bytes);
  } else if (Get(Metric::kReadBytes) && WrittenBytes()) {
    SplitRequestsByBytes(sample);
  } else {
    sample.set_reads_per_second(Get(Metric::kRequests).value_or(0));
    if (const auto value = Get(Metric::kReadBytes)) sample.set_read_bytes_per_second(*value);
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
}

}  // namespace stripewise::collectors
