// Builds one self-contained HTML page: no script, and nothing to fetch.

#ifndef STRIPEWISE_REPORT_HTML_H_
#define STRIPEWISE_REPORT_HTML_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace stripewise::report {

// HTML or SVG. Any text that becomes Markup is escaped on its way in, so renderers can pass names
// from input as they are.
class Markup {
 public:
  // Names are the program's own; values are escaped.
  using Attributes = std::vector<std::pair<const char*, std::string>>;

  Markup() = default;
  // NOLINTBEGIN(google-explicit-constructor): text is markup, once it is escaped.
  Markup(const std::string& text);
  Markup(const char* text) : Markup(std::string(text)) {}
  // NOLINTEND(google-explicit-constructor)

  Markup& operator+=(const Markup& more);
  friend Markup operator+(Markup first, const Markup& second) { return first += second; }
  friend Markup Element(const char* tag, const Attributes& attributes, const Markup& content);
  friend Markup Input(const Attributes& attributes);
  friend Markup Lines(const std::string& text);
  friend std::string HtmlPage(const std::string& title, const Markup& body);

  bool empty() const { return html_.empty(); }

 private:
  std::string html_;
};

Markup Element(const char* tag, const Markup::Attributes& attributes, const Markup& content);
Markup Element(const char* tag, const Markup& content);
// An element with one class of the page's style sheet.
Markup Styled(const char* tag, const std::string& style, const Markup& content);

Markup Input(const Markup::Attributes& attributes);
// Text that keeps its line ends and tabs.
Markup Lines(const std::string& text);

// A heading and its content. Nothing if there is no content.
Markup Section(const std::string& heading, const Markup& content);

// A headline figure, with a label above it and a remark below.
Markup Tile(const std::string& label, const std::string& figure, const std::string& remark);

// The heading row comes first. Nothing if there is no other.
Markup Table(const std::vector<std::vector<Markup>>& rows);
Markup TextTable(const std::vector<std::vector<std::string>>& rows);

// Each label beside its fact.
Markup Facts(const std::vector<std::pair<std::string, std::string>>& facts);

// Nothing if there are no items.
Markup Bullets(const std::vector<std::string>& items);

std::string HtmlPage(const std::string& title, const Markup& body);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_HTML_H_
