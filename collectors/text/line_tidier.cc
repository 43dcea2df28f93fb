#include "collectors/text/line_tidier.h"

#include <algorithm>
#include <array>

#include "base/strings.h"
#include "collectors/text/text.h"

namespace stripewise::collectors {
namespace {

// The only comments that a reader needs: the titles of "sadf -d" and of "pidstat -h".
bool IsTitleComment(std::string_view line) {
  if (line.starts_with('#') && line.ends_with(" Command") && Contains(line, " Time ")) return true;
  return StartsWithAnyCase(line, "# hostname") && Contains(Lower(line), "timestamp");
}

// Markdown, BBCode, HTML and Jira.
constexpr auto kFences = std::to_array<std::string_view>(
    {"```", "[code]", "[/code]", "<pre>", "</pre>", "<code>", "</code>", "{code}", "{noformat}"});

// What a forum, a commenter or script(1) puts on a line of its own.
bool IsOnlyMarkup(std::string_view line) {
  // A fence may name a language.
  return ((line.starts_with("```") || line.starts_with("~~~")) && !Contains(line, " ")) ||
         line.starts_with("//") || line.starts_with("Script started on ") ||
         line.starts_with("Script done on ");
}

// A fence may share a line with the first or last line inside it.
std::string_view WithoutFences(std::string_view line) {
  for (size_t before = kNone; before != line.size();) {
    before = line.size();
    for (const std::string_view fence : kFences) {
      if (StartsWithAnyCase(line, fence)) line.remove_prefix(fence.size());
      if (line.size() >= fence.size() &&
          StartsWithAnyCase(line.substr(line.size() - fence.size()), fence))
        line.remove_suffix(fence.size());
    }
  }
  return line;
}

bool MayHaveFence(std::string_view line) {
  const auto is_mark = [](char c) {
    return !IsDigit(c) && !IsLetter(c) && std::string_view("`[]<>{}").find(c) != kNone;
  };
  return line.size() > 2 && (is_mark(line.front()) || is_mark(line.back()));
}

bool HaveAsManyCells(std::string_view one, std::string_view other) {
  return std::ranges::any_of(std::string_view(",;\t"), [&](char delimiter) {
    const auto count = std::ranges::count(one, delimiter);
    return count > 0 && count == std::ranges::count(other, delimiter);
  });
}

}  // namespace

size_t QuoteLength(std::string_view line) {
  std::string_view rest = line;
  while (rest.starts_with('>') || rest.starts_with("&gt;")) {
    rest.remove_prefix(rest.starts_with('>') ? 1 : 4);
    if (rest.starts_with(' ')) rest.remove_prefix(1);
  }
  return line.size() - rest.size();
}

// "$ ...", "# ...", "user@host:~$ ...", "[user@host ~]# ...", "bash-5.2$ ..." or "PS C:\> ...".
bool IsPrompt(std::string_view trimmed_line) {
  const std::string_view line = trimmed_line;
  if (line.starts_with("PS ") && Contains(line, ">")) return true;
  for (size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    if (c == '"' || c == '\'' || c == '{' || c == ',' || c == ';' || c == '\t') return false;
    if (c == ' ' && at + 1 < line.size() && line[at + 1] == ' ') return false;
    if ((c != '$' && c != '#' && c != '%') || (at + 1 < line.size() && line[at + 1] != ' ')) {
      continue;
    }
    const std::string_view head = line.substr(0, at);
    return (head.empty() && !IsTitleComment(line)) || Contains(head, "@") || Contains(head, ":~") ||
           Contains(head, ":/") || head.starts_with("bash-") || head.starts_with("sh-");
  }
  return false;
}

// Until the first quoted line, ">" may close a message in protobuf's text, or start a table's cell.
bool LineTidier::IsQuoted(std::string_view before, std::string_view line) {
  if (seen_quote_ || before.empty()) return true;
  if (Trim(line) == ">") {
    seen_angle_bracket_ = seen_angle_bracket_ || Contains(before, "<\n") || Contains(before, "< ");
    return !seen_angle_bracket_;
  }
  before.remove_suffix(1);
  const std::string_view previous = before.substr(before.rfind('\n') + 1);
  return previous.ends_with(':') || !HaveAsManyCells(previous, line);
}

std::optional<std::string> LineTidier::Tidy(size_t start, std::string& text) {
  if (start == text.size()) return std::nullopt;
  const auto whole_line = [&] { return std::string_view(text).substr(start); };
  if (const size_t quote = QuoteLength(whole_line());
      quote > 0 && IsQuoted(std::string_view(text).substr(0, start), whole_line())) {
    seen_quote_ = true;
    text.erase(start, quote);
  }
  if (whole_line().starts_with("^C")) text.erase(start, 2);
  std::string_view line = Trim(whole_line());
  if (IsOnlyMarkup(line)) {
    text.resize(start);
    return std::nullopt;
  }
  if (const std::string_view inside = MayHaveFence(line) ? WithoutFences(line) : line;
      inside.size() < line.size()) {
    const bool keeps_indent = inside.data() == line.data();
    const auto from = static_cast<size_t>(inside.data() - text.data());
    text.resize(from + inside.size());
    if (!keeps_indent) text.erase(start, from - start);
    line = Trim(whole_line());
  }
  if (!IsPrompt(line)) return std::nullopt;
  std::string prompt(line);
  text.resize(start);
  return prompt;
}

}  // namespace stripewise::collectors
