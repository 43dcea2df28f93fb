#include "collectors/text/csv.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "collectors/text/text.h"
#include "re2/re2.h"

namespace stripewise::collectors {
namespace {

// Takes one cell from `rest`, up to its delimiter or line end. Nothing if a quote stays open.
std::optional<std::string> TakeCell(std::string_view& rest, char delimiter) {
  std::string cell;
  while (rest.starts_with(' ')) rest.remove_prefix(1);
  while (rest.starts_with('"')) {
    const size_t close = rest.find('"', 1);
    if (close == kNone) return std::nullopt;
    cell += rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
    if (rest.starts_with('"')) cell += '"';
  }
  const size_t end = std::min(rest.find_first_of(std::string{delimiter, '\n'}), rest.size());
  cell += rest.substr(0, end);
  rest.remove_prefix(end);
  return std::string(Trim(cell));
}

// The cell as a number with the decimal mark `mark`, if it is one.
std::optional<std::string> ReadWithMark(std::string_view cell, char mark) {
  const auto pattern = [](const char* decimal, const char* group) {
    return new RE2(Concat("([1-9][0-9]{0,2}(?:[", group,
                          R"( '\x{2019}\x{202F}][0-9]{3})+|[0-9]*)(?:[)", decimal,
                          "]([0-9]*))?([eE][-+]?[0-9]+|)([^0-9.,]*)"));
  };
  static const RE2& with_point = *pattern(".", ",");
  static const RE2& with_comma = *pattern(",", ".");
  std::string whole;
  std::string fraction;
  std::string exponent;
  std::string unit;
  if (!RE2::FullMatch({cell.data(), cell.size()}, mark == '.' ? with_point : with_comma, &whole,
                      &fraction, &exponent, &unit) ||
      (whole.empty() && fraction.empty())) {
    return std::nullopt;
  }
  std::erase_if(whole, [](char c) { return !IsDigit(c); });
  return Concat(whole, fraction.empty() ? "" : ".", fraction, exponent, unit);
}

}  // namespace

absl::StatusOr<std::vector<CsvRow>> SplitCsv(const Source& source, char delimiter,
                                             size_t first_line) {
  std::vector<CsvRow> rows;
  std::string_view rest = source.text;
  for (size_t line = first_line; !rest.empty();) {
    const std::string_view start = rest;
    CsvRow row{.line = line, .cells = {}};
    for (bool more = true; more;) {
      std::optional<std::string> cell = TakeCell(rest, delimiter);
      if (!cell) return source.Fault(line, "a quote is never closed; close or remove it");
      row.cells.push_back(*std::move(cell));
      more = rest.starts_with(delimiter);
      if (!rest.empty()) rest.remove_prefix(1);
    }
    line += LineAt(start, start.size() - rest.size()) - 1;
    if (!std::ranges::all_of(row.cells, &std::string::empty)) rows.push_back(std::move(row));
  }
  return rows;
}

void NumberStyle::Observe(std::string_view cell) {
  const bool point = ReadWithMark(cell, '.').has_value();
  const bool comma = ReadWithMark(cell, ',').has_value();
  saw_point_ |= point && !comma;
  saw_comma_ |= comma && !point;
}

absl::StatusOr<std::string> NumberStyle::Plain(std::string_view cell) const {
  const std::optional<std::string> point = ReadWithMark(cell, '.');
  const std::optional<std::string> comma = ReadWithMark(cell, ',');
  if (!point || !comma || point == comma) return point.value_or(comma.value_or(std::string(cell)));
  if (saw_point_ != saw_comma_) return saw_point_ ? *point : *comma;
  // Where the comma is the decimal mark, spreadsheets part cells with something else.
  if (delimiter_ == ',' && !saw_comma_) return *point;
  return absl::InvalidArgumentError(Concat("\"", cell, "\" could be ", *point, " or ", *comma,
                                           "; leave out thousands separators, or add a decimal"));
}

}  // namespace stripewise::collectors
