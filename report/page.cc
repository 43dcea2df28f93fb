#include "report/page.h"

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "re2/re2.h"

namespace stripewise::report {
namespace {

constexpr size_t kColumns = 80;
constexpr size_t kGutter = 2;

bool StartsCharacter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

// Characters from U+3000 on (CJK, emoji) mostly take two columns. To count one too many is safe.
size_t ColumnsOf(char byte) {
  if (!StartsCharacter(byte)) return 0;
  return static_cast<unsigned char>(byte) >= 0xE3 ? 2 : 1;
}

size_t Width(absl::string_view text) {
  size_t width = 0;
  for (const char byte : text) width += ColumnsOf(byte);
  return width;
}

// Whether the space at `place` lies between a number and its unit.
bool PartsAQuantity(absl::string_view text, size_t place) {
  static const RE2& quantity = *new RE2(R"(\d (?:[um]?s|IOPS|[KkMGT]i?B)\b)");
  re2::StringPiece rest(text.data() + place - 1, text.size() - place + 1);
  return RE2::Consume(&rest, quantity);
}

// Takes from `text` the words that fit in `room` columns, or part of a word if none does.
absl::string_view TakeLine(absl::string_view& text, size_t room) {
  size_t end = 0;
  for (size_t used = 0; end < text.size(); ++end) {
    used += ColumnsOf(text[end]);
    if (used > room) break;
  }
  if (end < text.size()) end = std::min(end, text.rfind(' ', end));
  if (end > 0 && end < text.size() && PartsAQuantity(text, end))
    end = std::min(end, text.rfind(' ', end - 1));
  const absl::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(' ', end)));
  return line;
}

std::string PadLeft(absl::string_view text, size_t width) {
  return absl::StrCat(std::string(width - std::min(width, Width(text)), ' '), text);
}

}  // namespace

std::string Printable(absl::string_view text) {
  // Letters, marks, numbers, punctuation, symbols and spaces. Naming what is allowed also keeps out
  // the overlong encodings that a negated class would match.
  static const RE2& harmless = *new RE2(R"([\pL\pM\pN\pP\pS\p{Zs}]+)");
  std::string printable;
  re2::StringPiece rest(text.data(), text.size());
  while (!rest.empty()) {
    const char* const start = rest.data();
    if (RE2::Consume(&rest, harmless)) {
      printable.append(start, rest.data());
    } else {
      absl::StrAppendFormat(&printable, "\\x%02x", static_cast<unsigned char>(*start));
      rest.remove_prefix(1);
    }
  }
  return printable;
}

void Page::Paragraph(absl::string_view lead, absl::string_view body, absl::string_view aside) {
  const std::string printable_lead = Printable(lead);
  const std::string printable_body = Printable(body);
  const std::string printable_aside = Printable(aside);
  const size_t indent = Width(printable_lead);
  const size_t aside_room = aside.empty() ? 0 : Width(printable_aside) + kGutter;
  if (aside_room > kColumns / 2) {
    Paragraph(lead, body);
    Paragraph(std::string(indent + kGutter, ' '), aside);
    return;
  }

  absl::string_view rest = printable_body;
  std::string line = absl::StrCat(printable_lead, TakeLine(rest, kColumns - indent - aside_room));
  if (!aside.empty()) line += PadLeft(printable_aside, kColumns - Width(line));
  absl::StrAppend(&text_, line, "\n");
  while (!rest.empty()) {
    absl::StrAppend(&text_, std::string(indent, ' '),
                    TakeLine(rest, kColumns - indent - aside_room), "\n");
  }
}

void Page::Field(absl::string_view label, absl::string_view body) {
  Paragraph(absl::StrFormat("  %-10s ", label), body);
}

void Page::Table(const std::vector<Row>& rows) {
  if (rows.empty()) return;
  std::vector<size_t> widths(rows.front().size());
  for (const Row& row : rows) {
    for (size_t i = 0; i < widths.size(); ++i) {
      widths[i] = std::max(widths[i], Width(Printable(row[i])) + kGutter);
    }
  }
  size_t figures_width = 0;
  for (size_t i = 1; i < widths.size(); ++i) figures_width += widths[i];
  const size_t name_width = std::min(widths[0], kColumns - std::min(kColumns, figures_width));

  for (const Row& row : rows) {
    std::string line = absl::StrCat("  ", Printable(row[0]));
    if (Width(line) > name_width) {
      Paragraph("  ", row[0]);
      line.clear();
    }
    line.append(name_width - Width(line), ' ');
    for (size_t i = 1; i < widths.size(); ++i) line += PadLeft(Printable(row[i]), widths[i]);
    absl::StrAppend(&text_, absl::StripTrailingAsciiWhitespace(line), "\n");
  }
}

void Page::Unwrapped(absl::string_view line) { absl::StrAppend(&text_, Printable(line), "\n"); }

void Page::Gap() {
  if (!text_.empty() && !absl::EndsWith(text_, "\n\n")) text_ += '\n';
}

}  // namespace stripewise::report
