#include "collectors/text/text.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <system_error>
#include <utility>

#include "collectors/text/byte_masks.h"

namespace stripewise::collectors {
namespace {

constexpr size_t kBytesInMask = 64;

// A bit for each of up to kBytesInMask bytes from `from` on, set for those in a field. The line is
// at least a block long.
uint64_t FieldBytes(std::string_view line, size_t from) {
  uint64_t mask = 0;
  for (size_t at = from; at < std::min(line.size(), from + kBytesInMask); at += kBlockBytes) {
    // The last block overlaps the one before it.
    const size_t start = std::min(at, line.size() - kBlockBytes);
    const ByteBlock bytes = BlockAt(&line[start]);
    const uint64_t inside =
        NegativeBytes((bytes != ' ') & (bytes != '\t') & (bytes != '\n') & (bytes != ';'));
    mask |= inside >> (at - start) << (at - from);
  }
  return mask;
}

void SplitShortLine(std::string_view line, std::vector<std::string_view>& fields) {
  const auto is_separator = [](char c) { return IsSpace(c) || c == ';'; };
  for (size_t at = 0; at < line.size(); ++at) {
    if (is_separator(line[at])) continue;
    const size_t start = at;
    while (at < line.size() && !is_separator(line[at])) ++at;
    fields.emplace_back(line.data() + start, at - start);
  }
}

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
  if (line.size() < kBlockBytes) return SplitShortLine(line, fields);
  const char* start = nullptr;  // Of a field that has not ended.
  for (size_t from = 0; from <= line.size(); from += kBytesInMask) {
    const uint64_t inside = FieldBytes(line, from);
    uint64_t edges = inside ^ (inside << 1U | (start == nullptr ? 0 : 1));
    const auto next_edge = [&] {
      return line.data() + from + std::countr_zero(std::exchange(edges, edges & (edges - 1)));
    };
    while (edges != 0) {
      if (start == nullptr) start = next_edge();
      if (edges == 0) break;
      fields.emplace_back(start, next_edge());
      start = nullptr;
    }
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
