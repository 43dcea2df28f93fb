// Lays text out for a terminal.

#ifndef STRIPEWISE_REPORT_PAGE_H_
#define STRIPEWISE_REPORT_PAGE_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace stripewise::report {

// Spells out, as \xNN, the bytes that could command a terminal or disguise text: control
// characters, changes of direction and malformed UTF-8.
std::string Printable(absl::string_view text);

// A report under construction. All text is made printable and wrapped to 80 columns on its way in,
// so renderers can pass names from input as they are.
class Page {
 public:
  using Row = std::vector<std::string>;

  // Writes `lead`, then `body` with its later lines under its first. `aside` goes flush right.
  void Paragraph(absl::string_view lead, absl::string_view body, absl::string_view aside = "");

  // An indented paragraph whose body lines up with those of other fields.
  void Field(absl::string_view label, absl::string_view body);

  // Rows of equal length, the heading first: a name on the left, then figures aligned right.
  void Table(const std::vector<Row>& rows);

  // One line that is never wrapped, such as a command to copy.
  void Unwrapped(absl::string_view line);

  // A blank line, unless the page is empty or ends with one.
  void Gap();

  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_PAGE_H_
