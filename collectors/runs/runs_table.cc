#include "collectors/runs/runs_table.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "collectors/text/csv.h"
#include "collectors/text/text.h"
#include "collectors/text/units.h"

namespace stripewise::collectors {
namespace {

using v1::Run;

// A title or notes may come first.
constexpr size_t kLastHeaderLine = 50;
constexpr int kFewestKnownColumns = 3;
constexpr size_t kMostRowsListed = 10;
// A row takes about a kilobyte while it is read.
constexpr size_t kMostTableLines = 250'000;

absl::StatusOr<uint32_t> ParseWholeNumber(std::string_view text) {
  const double number = ParseNumber(text).value_or(0);
  if (number >= 1 && number <= std::numeric_limits<uint32_t>::max() && number == std::floor(number))
    return static_cast<uint32_t>(number);
  return absl::InvalidArgumentError(Concat("\"", text, "\" is not a whole number from 1 up"));
}

absl::StatusOr<uint32_t> ParseWholeNumberOrZero(std::string_view text) {
  if (ParseNumber(text) == 0) return 0;
  const absl::StatusOr<uint32_t> number = ParseWholeNumber(text);
  if (number.ok()) return number;
  return absl::InvalidArgumentError(Concat("\"", text, "\" is not a whole number from 0 up"));
}

// Spreadsheets turn 0 and 1 into FALSE and TRUE.
absl::StatusOr<bool> ParseYesOrNo(std::string_view text) {
  const std::string word = Lower(text);
  if (ParseNumber(text) == 1 || word == "true" || word == "yes") return true;
  if (ParseNumber(text) == 0 || word == "false" || word == "no") return false;
  return absl::InvalidArgumentError(Concat("\"", text, "\" is neither 0 nor 1"));
}

// A smaller size is one in other units, or "4,096" in a table of decimal commas.
absl::StatusOr<double> ParseSectorOrMore(std::string_view text) {
  constexpr double kSectorBytes = 512;
  absl::StatusOr<double> bytes = ParseBytes(text);
  if (!bytes.ok() || *bytes >= kSectorBytes) return bytes;
  return absl::InvalidArgumentError(
      Concat("reads as ", text, ", less than a sector; give a size such as 4096 or 4KiB"));
}

template <auto Parse, auto Set>
absl::Status Store(std::string_view text, Run& run) {
  ASSIGN_OR_RETURN(const auto value, Parse(text));
  if constexpr (std::is_invocable_v<decltype(Set), Run&, decltype(value)>) {
    (run.*Set)(value);
  } else if constexpr (std::is_invocable_v<decltype(Set), v1::Array&, decltype(value)>) {
    (run.mutable_array()->*Set)(value);
  } else if constexpr (std::is_invocable_v<decltype(Set), v1::Md&, decltype(value)>) {
    (run.mutable_array()->mutable_md()->*Set)(value);
  } else if constexpr (std::is_invocable_v<decltype(Set), v1::Zfs&, decltype(value)>) {
    (run.mutable_array()->mutable_zfs()->*Set)(value);
  } else {
    (run.mutable_array()->mutable_drive()->*Set)(value);
  }
  return absl::OkStatus();
}

absl::Status StoreRaid(std::string_view text, Run& run) {
  ASSIGN_OR_RETURN(const RaidScheme scheme, ParseRaidLevel(text));
  scheme.ApplyTo(*run.mutable_array());
  return absl::OkStatus();
}

enum class Need : std::uint8_t {
  kAlways,
  kInEveryRowOrNone,  // Flags or a model can give it, but a gap is more likely a merged cell.
  kOptional
};

struct Column {
  std::string_view name;
  Need need;
  absl::Status (*store)(std::string_view text, Run& run);
  bool numeric = true;
};

constexpr Column kColumns[] = {
    {"drive_kind", Need::kInEveryRowOrNone, Store<ParseDriveKind, &v1::Drive::set_kind>, false},
    {"raid", Need::kInEveryRowOrNone, StoreRaid, false},
    {"drive_count", Need::kInEveryRowOrNone, Store<ParseWholeNumber, &v1::Array::set_drive_count>},
    {"stripe_unit_bytes", Need::kOptional,
     Store<ParseWholeBytes, &v1::Array::set_stripe_unit_bytes>},
    {"stack", Need::kOptional, Store<ParseStack, &v1::Array::set_stack>, false},
    {"drive_capacity_bytes", Need::kOptional,
     Store<ParseSectorOrMore, &v1::Drive::set_capacity_bytes>},
    {"md_threads", Need::kOptional, Store<ParseWholeNumberOrZero, &v1::Md::set_worker_threads>},
    {"md_stripe_cache", Need::kOptional, Store<ParseWholeNumber, &v1::Md::set_stripe_cache_size>},
    {"md_bitmap_chunk_bytes", Need::kOptional, Store<ParseBytes, &v1::Md::set_bitmap_chunk_bytes>},
    {"record_bytes", Need::kOptional, Store<ParseSectorOrMore, &v1::Zfs::set_record_bytes>},
    {"log_device", Need::kOptional, Store<ParseYesOrNo, &v1::Zfs::set_log_device>, false},
    {"sync", Need::kOptional, Store<ParseYesOrNo, &Run::set_sync>, false},
    {"new_file_seconds", Need::kOptional, Store<ParseSeconds, &Run::set_new_file_seconds>},
    {"pattern", Need::kAlways, Store<ParsePattern, &Run::set_pattern>, false},
    {"request_bytes", Need::kAlways, Store<ParseSectorOrMore, &Run::set_request_bytes>},
    {"read_fraction", Need::kAlways, Store<ParseFraction, &Run::set_read_fraction>},
    {"span_bytes", Need::kOptional, Store<ParseSectorOrMore, &Run::set_span_bytes>},
    {"jobs", Need::kOptional, Store<ParseWholeNumber, &Run::set_jobs>},
    {"outstanding", Need::kAlways, Store<ParseWholeNumber, &Run::set_outstanding>},
    {"iops", Need::kOptional, Store<ParseRate, &Run::set_iops>},
    {"latency_seconds", Need::kOptional, Store<ParseSeconds, &Run::set_latency_seconds>},
    {"p99_seconds", Need::kOptional, Store<ParseSeconds, &Run::set_p99_seconds>},
};

// "Latency (seconds)" names latency_seconds.
const Column* FindColumn(std::string_view heading) {
  const auto letters = [](std::string_view text) {
    std::string kept = Lower(text);
    std::erase_if(kept, [](char c) { return Contains(" _-.()[]\t\n", {&c, 1}); });
    return kept;
  };
  const std::string wanted = letters(heading);
  for (const Column& column : kColumns) {
    if (letters(column.name) == wanted) return &column;
  }
  return nullptr;
}

bool IsHeader(const CsvRow& row) {
  // The first test spares the rows of figures a search for each cell.
  const auto is_known = [](const std::string& cell) {
    return !cell.empty() && IsLetter(cell[0]) && FindColumn(cell) != nullptr;
  };
  return std::ranges::count_if(row.cells, is_known) >= kFewestKnownColumns;
}

struct TableStart {
  size_t line;
  char delimiter;
};

std::optional<TableStart> FindHeader(std::string_view text) {
  constexpr size_t kLongestHeader = 10'000;
  for (LineCursor cursor(text); cursor.Next() && cursor.number() <= kLastHeaderLine;) {
    if (cursor.line().size() > kLongestHeader) return std::nullopt;
    for (const char delimiter : {',', ';', '\t', '|'}) {
      const auto rows = SplitCsv({.name = "", .text = cursor.line()}, delimiter);
      if (rows.ok() && !rows->empty() && IsHeader(rows->front()))
        return TableStart{cursor.number(), delimiter};
    }
  }
  return std::nullopt;
}

bool IsBlank(std::string_view cell) {
  const std::string lower = Lower(cell);
  return lower.empty() || lower == "-" || lower == "na" || lower == "n/a" || lower == "#n/a" ||
         lower == "null";
}

// One for each cell of the header; null where it is not ours.
using Columns = std::vector<const Column*>;

absl::StatusOr<Columns> ReadHeader(const Source& source, const CsvRow& header,
                                   v1::Snapshot& snapshot) {
  Columns columns;
  std::string unknown;
  for (const std::string& heading : header.cells) {
    const Column* column = FindColumn(heading);
    if (column != nullptr && std::ranges::count(columns, column) > 0)
      return source.Fault(header.line, Concat("two columns are ", column->name, "; keep one"));
    if (column == nullptr && !heading.empty())
      unknown += Concat(unknown.empty() ? "\"" : ", \"", heading, "\"");
    columns.push_back(column);
  }
  for (const Column& column : kColumns) {
    if (column.need == Need::kAlways && std::ranges::count(columns, &column) == 0) {
      return source.Unusable(header.line,
                             Concat("the runs table has no ", column.name,
                                    " column; add one, or join the titles if they were wrapped"));
    }
  }
  if (!unknown.empty())
    snapshot.add_warnings(source.At(header.line, Concat("ignored unknown columns: ", unknown)));
  while (header.cells[columns.size() - 1].empty()) columns.pop_back();
  return columns;
}

absl::Status ReadCell(const Column& column, const std::string& cell, const NumberStyle& style,
                      Run& run) {
  if (IsBlank(cell)) {
    if (column.need == Need::kOptional) return absl::OkStatus();
    return absl::InvalidArgumentError("is empty; give it in every row");
  }
  if (!column.numeric) return column.store(cell, run);
  ASSIGN_OR_RETURN(const std::string plain, style.Plain(cell));
  return column.store(plain, run);
}

// A 0 for a log device or for md's threads is true of any array, so it names no stack.
void DropEmptySettings(v1::Array& array) {
  const bool raidz =
      array.level() >= v1::RAID_LEVEL_RAIDZ1 && array.level() <= v1::RAID_LEVEL_RAIDZ3;
  const bool zfs = raidz || array.stack() == v1::STACK_ZFS || array.zfs().has_record_bytes() ||
                   array.zfs().log_device();
  const v1::Md& md = array.md();
  if (!zfs) array.clear_zfs();
  if ((zfs || array.stack() == v1::STACK_HARDWARE) &&
      md.worker_threads() + md.stripe_cache_size() + md.bitmap_chunk_bytes() == 0)
    array.clear_md();
}

absl::StatusOr<Run> ReadRow(const Source& source, const Columns& columns, const CsvRow& row,
                            const NumberStyle& style) {
  // A cell too many or too few shifts the others, and nothing says which it is.
  if (row.cells.size() < columns.size() ||
      !std::ranges::all_of(row.cells.begin() + std::ssize(columns), row.cells.end(),
                           &std::string::empty)) {
    return source.Fault(
        row.line, Concat("has ", row.cells.size(), " cells, but the header has ", columns.size(),
                         "; give one for each column, or join the line if it was wrapped"));
  }
  Run run;
  run.set_name(Concat(source.name, ":", row.line));
  run.mutable_array();  // Marks the run as a row, even of a table that gives no layout.
  for (size_t i = 0; i < columns.size(); ++i) {
    if (columns[i] == nullptr) continue;
    const absl::Status status = ReadCell(*columns[i], row.cells[i], style, run);
    if (!status.ok())
      return source.Fault(row.line, Concat(columns[i]->name, ": ", std::string(status.message())));
  }
  DropEmptySettings(*run.mutable_array());
  if (run.jobs() > run.outstanding())
    return source.Fault(row.line, "outstanding is below jobs; count it over all jobs");
  return run;
}

// Leaving out only the rows whose figures could be read in two ways would bias the table.
absl::Status CheckDecimalMarks(const Source& source, const Columns& columns, const CsvRow& row,
                               const NumberStyle& style) {
  for (size_t i = 0; i < columns.size() && columns.size() <= row.cells.size(); ++i) {
    if (columns[i] == nullptr || !columns[i]->numeric) continue;
    const absl::Status status = style.Plain(row.cells[i]).status();
    if (!status.ok())
      return source.Fault(row.line, Concat(columns[i]->name, ": ", std::string(status.message())));
  }
  return absl::OkStatus();
}

// A note beside the table, or the rule under a Markdown table's header.
bool HoldsNoRun(const Columns& columns, const CsvRow& row) {
  for (size_t i = 0; i < std::min(columns.size(), row.cells.size()); ++i) {
    const std::string& cell = row.cells[i];
    if (columns[i] != nullptr && !cell.empty() && !Contains(cell, "---")) return false;
  }
  return true;
}

NumberStyle StyleOf(const std::vector<CsvRow>& rows, char delimiter) {
  NumberStyle style(delimiter);
  Columns columns;
  for (const CsvRow& row : rows) {
    if (IsHeader(row)) {
      columns.resize(row.cells.size());
      std::ranges::transform(row.cells, columns.begin(), FindColumn);
    }
    for (size_t i = 0; i < std::min(columns.size(), row.cells.size()); ++i) {
      if (columns[i] != nullptr && columns[i]->numeric) style.Observe(row.cells[i]);
    }
  }
  return style;
}

}  // namespace

bool IsRunsTable(std::string_view text) { return FindHeader(text).has_value(); }

absl::StatusOr<v1::Snapshot> ReadRunsTable(const Source& source) {
  const std::optional<TableStart> start = FindHeader(source.text);
  if (!start) return source.Unusable(0, "not a runs table");
  if (LineAt(source.text, source.text.size() - 1) > kMostTableLines) {
    return source.Fault(kMostTableLines + 1, Concat("a runs table may have ", kMostTableLines,
                                                    " lines; keep an even sample of the runs"));
  }
  Source table = source;
  for (size_t line = 1; line < start->line; ++line)
    table.text.remove_prefix(table.text.find('\n') + 1);
  ASSIGN_OR_RETURN(const std::vector<CsvRow> rows, SplitCsv(table, start->delimiter, start->line));
  const NumberStyle style = StyleOf(rows, start->delimiter);

  v1::Snapshot snapshot;
  Columns columns;
  absl::Status first_fault;
  size_t faults = 0;
  Tally unlisted;
  for (const CsvRow& row : rows) {
    // Tables that were joined end to end have a header each.
    if (IsHeader(row)) {
      ASSIGN_OR_RETURN(columns, ReadHeader(source, row, snapshot));
    } else if (!HoldsNoRun(columns, row)) {
      absl::StatusOr<Run> run = ReadRow(source, columns, row, style);
      if (run.ok()) {
        *snapshot.add_runs() = *std::move(run);
        continue;
      }
      RETURN_IF_ERROR(CheckDecimalMarks(source, columns, row, style));
      first_fault.Update(run.status());
      if (++faults > kMostRowsListed) {
        unlisted.Add(row.line);
      } else {
        snapshot.add_warnings(Concat(std::string(run.status().message()), " (left out this row)"));
      }
    }
  }
  if (!unlisted.empty())
    snapshot.add_warnings(unlisted.Describe(source, "left out another row that cannot be read"));
  if (snapshot.runs().empty()) RETURN_IF_ERROR(first_fault);
  if (snapshot.runs().empty())
    return source.Unusable(start->line, "the runs table has no rows; add one for each run");
  return snapshot;
}

}  // namespace stripewise::collectors
