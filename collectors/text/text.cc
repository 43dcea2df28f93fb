#include "collectors/text/text.h"

#include <algorithm>
#include <system_error>

namespace stripewise::collectors {
namespace {

bool IsSeparator(char c) { return IsSpace(c) || c == ';'; }

// Digits with at most one decimal mark between them. With so few, both the digits and the power of
// ten are exact doubles, so their quotient is rounded as from_chars would round it.
bool ParseShortDecimal(std::string_view text, double& number) {
  constexpr size_t kMostExactDigits = 15;
  if (text.size() > kMostExactDigits) return false;
  int64_t digits = 0;
  int64_t divisor = 0;
  for (const char c : text) {
    if (IsDigit(c)) {
      digits = (10 * digits) + (c - '0');
      divisor *= 10;
    } else if ((c == '.' || c == ',') && divisor == 0) {
      divisor = 1;
    } else {
      return false;
    }
  }
  number = static_cast<double>(digits) / static_cast<double>(std::max<int64_t>(divisor, 1));
  return divisor != 1;
}

}  // namespace

bool LineCursor::Next() {
  while (!rest_.empty()) {
    const size_t end = rest_.find('\n');
    unterminated_ = end == std::string_view::npos;
    line_ = Trim(rest_.substr(0, end));
    indent_ = static_cast<size_t>(line_.data() - rest_.data());
    rest_.remove_prefix(unterminated_ ? rest_.size() : end + 1);
    ++number_;
    if (!line_.empty()) return true;
  }
  return false;
}

size_t LineAt(std::string_view text, size_t offset) {
  return 1 + static_cast<size_t>(std::ranges::count(text.substr(0, offset), '\n'));
}

void SplitFields(std::string_view line, std::vector<std::string_view>& fields) {
  fields.clear();
  for (size_t at = 0; at < line.size(); ++at) {
    if (IsSeparator(line[at])) continue;
    const size_t start = at;
    while (at < line.size() && !IsSeparator(line[at])) ++at;
    fields.emplace_back(line.data() + start, at - start);
  }
}

std::optional<double> ParseNumber(std::string_view text) {
  // The first character rules out signs, "nan" and "inf".
  if (text.empty() || !(IsDigit(text.front()) || text.front() == '.')) return std::nullopt;
  if (double number = 0; ParseShortDecimal(text, number)) return number;
  if (const std::optional<double> number = ParseWhole<double>(text)) return number;
  const size_t comma = text.find(',');
  if (comma == std::string_view::npos) return std::nullopt;
  std::string with_point(text);
  with_point[comma] = '.';
  return ParseWhole<double>(with_point);
}

std::optional<Quantity> ParseQuantity(std::string_view text) {
  const size_t last_digit = text.find_last_of("0123456789");
  if (last_digit == std::string_view::npos) return std::nullopt;
  const std::optional<double> number = ParseNumber(text.substr(0, last_digit + 1));
  if (!number) return std::nullopt;
  return Quantity{.number = *number, .unit = Trim(text.substr(last_digit + 1))};
}

}  // namespace stripewise::collectors
