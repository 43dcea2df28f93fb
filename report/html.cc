#include "report/html.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "report/page.h"

namespace stripewise::report {
namespace {

constexpr char kHead[] = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --ink: #1b2430; --soft: #566273; --rule: #d9dee5; --paper: #fff;
  --panel: #f4f6f9; --c0: #1f66c1; --c1: #b85c00; --c2: #17805a; --c3: #8a4fbf; --c4: #c22f3e;
  --c5: #566273 }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6eaf0; --soft: #a3aebd; --rule: #39424f; --paper: #151a21; --panel: #1f2630;
    --c0: #6aa9f4; --c1: #f0a54a; --c2: #4cc596; --c3: #c39af0; --c4: #f47c88; --c5: #a3aebd } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 1040px; margin: 0 auto; padding: 16px 20px; overflow-wrap: anywhere }
article + article { border-top: 2px solid var(--rule); margin-top: 36px; padding-top: 16px }
h1 { font-size: 26px; margin: 8px 0 0 }
h1::first-letter { text-transform: uppercase }
h1.named::first-letter { text-transform: none }
h2 { font-size: 17px; margin: 24px 0 8px }
p, ul { margin: 4px 0 }
.soft, small, footer { color: var(--soft) }
small { display: block; font-size: 13px }
footer { margin-top: 28px; font-size: 13px }
.tiles, .columns { display: grid; gap: 12px; margin-top: 14px;
  grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)) }
.columns { gap: 0 28px; margin: 0; grid-template-columns: repeat(auto-fit, minmax(min(380px, 100%), 1fr)) }
.tile { background: var(--panel); border-radius: 8px; padding: 10px 14px }
.tile b { font-size: 21px }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; overflow-wrap: break-word }
th, td { text-align: left; vertical-align: top; padding: 7px 14px 7px 0; border-bottom: 1px solid var(--rule) }
th { color: var(--soft); font-size: 13px; font-weight: 500 }
.badge { font-size: 12px; font-weight: 700; white-space: nowrap; color: var(--c) }
.whole { white-space: nowrap }
.c0 { --c: var(--c0) } .c1 { --c: var(--c1) } .c2 { --c: var(--c2) } .c3 { --c: var(--c3) }
.c4 { --c: var(--c4) } .c5 { --c: var(--c5) }
figure { margin: 0 }
svg { width: 100%; height: auto; display: block }
.wide svg { min-width: 680px }
.narrow svg { max-width: 520px }
svg text { font-size: 13px; fill: var(--soft) }
svg text.label { fill: var(--c); font-weight: 600; paint-order: stroke; stroke: var(--paper); stroke-width: 4px }
.grid { stroke: var(--rule) }
.line, .dashed { fill: none; stroke: var(--c); stroke-width: 2.5 }
.dashed { stroke-width: 1.5; stroke-dasharray: 6 4 }
.dots { fill: var(--c); fill-opacity: .6 }
.marks { fill: var(--c); stroke: var(--paper); stroke-width: 2 }
.band { fill: var(--c); fill-opacity: .13 }
.bar { fill: var(--c) }
.heat { fill: var(--c4); shape-rendering: crispEdges }
.h0 { opacity: .07 } .h1 { opacity: .16 } .h2 { opacity: .27 } .h3 { opacity: .4 }
.h4 { opacity: .54 } .h5 { opacity: .69 } .h6 { opacity: .84 }
pre { background: var(--panel); border-radius: 6px; margin: 6px 0; padding: 8px 10px;
  white-space: pre-wrap; overflow-wrap: anywhere; font-size: 13px }
pre code { display: block; user-select: all; padding-left: 2ch; text-indent: -2ch }
a { color: var(--c0) }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px; padding-bottom: 10px; margin-bottom: 14px;
  border-bottom: 1px solid var(--rule) }
form { margin: 14px 0 }
form.search { display: flex; gap: 8px }
label { display: block; margin: 14px 0 4px; font-weight: 600 }
input, textarea, button { font: inherit; max-width: 100%; box-sizing: border-box }
input[type=search] { flex: 1; min-width: 0; padding: 6px 10px }
textarea { width: 100%; font: 13px monospace; white-space: pre }
button { padding: 6px 18px }
.notice { background: var(--panel); border-left: 4px solid var(--c); padding: 8px 12px; margin: 12px 0 }
@media (max-width: 640px) {
  .cards tr { display: block; padding: 8px 0; border-bottom: 1px solid var(--rule) }
  .cards td { display: block; padding: 0; border: 0 }
  .cards tr:first-child { display: none } }
.cards td { overflow-wrap: anywhere }
figcaption { font-size: 13px; color: var(--soft) }
figcaption span { margin-right: 14px; display: inline-block }
figcaption b { color: var(--c) }
</style>
)";

}  // namespace

Markup::Markup(const std::string& text)
    : html_(absl::StrReplaceAll(
          Printable(text),
          {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}})) {}

Markup& Markup::operator+=(const Markup& more) {
  html_ += more.html_;
  return *this;
}

Markup Element(const char* tag, const Markup::Attributes& attributes, const Markup& content) {
  Markup element;
  absl::StrAppend(&element.html_, "<", tag);
  for (const auto& [name, value] : attributes)
    absl::StrAppend(&element.html_, " ", name, "=\"", Markup(value).html_, "\"");
  absl::StrAppend(&element.html_, ">", content.html_, "</", tag, ">");
  return element;
}

Markup Input(const Markup::Attributes& attributes) {
  Markup input = Element("input", attributes, {});
  input.html_.resize(input.html_.rfind("</"));
  return input;
}

Markup Lines(const std::string& text) {
  Markup lines;
  for (size_t at = 0; at < text.size();) {
    const size_t end = std::min(text.find_first_of("\t\r\n", at), text.size());
    lines += text.substr(at, end - at);
    lines.html_.append(text, end, 1);
    at = end + 1;
  }
  return lines;
}

Markup Element(const char* tag, const Markup& content) { return Element(tag, {}, content); }

Markup Styled(const char* tag, const std::string& style, const Markup& content) {
  return Element(tag, {{"class", style}}, content);
}

Markup Section(const std::string& heading, const Markup& content) {
  return content.empty() ? Markup() : Element("section", Element("h2", heading) + content);
}

Markup Tile(const std::string& label, const std::string& figure, const std::string& remark) {
  return Styled("div", "tile",
                Element("small", label) + Element("b", figure) + Element("small", remark));
}

Markup Table(const std::vector<std::vector<Markup>>& rows) {
  if (rows.size() < 2) return {};
  Markup table;
  for (const std::vector<Markup>& row : rows) {
    Markup cells;
    for (const Markup& cell : row) cells += Element(&row == rows.data() ? "th" : "td", cell);
    table += Element("tr", cells);
  }
  return Styled("div", "scroll", Element("table", table));
}

Markup TextTable(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::vector<Markup>> cells;
  cells.reserve(rows.size());
  for (const std::vector<std::string>& row : rows) cells.emplace_back(row.begin(), row.end());
  return Table(cells);
}

Markup Facts(const std::vector<std::pair<std::string, std::string>>& facts) {
  Markup rows;
  for (const auto& [label, fact] : facts)
    rows += Element("tr", Styled("th", "whole", label) + Element("td", fact));
  return Element("table", rows);
}

Markup Bullets(const std::vector<std::string>& items) {
  Markup list;
  for (const std::string& item : items) list += Element("li", item);
  return items.empty() ? Markup() : Element("ul", list);
}

std::string HtmlPage(const std::string& title, const Markup& body) {
  const Markup footer = Element(
      "footer", "Made by Stripewise. Any range holds the true value with about 90% probability.");
  return absl::StrCat(kHead, Element("title", title).html_, "\n</head>\n",
                      Element("body", body + footer).html_, "\n</html>\n");
}

}  // namespace stripewise::report
