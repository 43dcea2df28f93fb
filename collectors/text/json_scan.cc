#include "collectors/text/json_scan.h"

#include <algorithm>

#include "collectors/text/text.h"
#include "collectors/text/text_decoder.h"

namespace stripewise::collectors {
namespace {

constexpr int kDeepestNesting = 64;

class Scanner {
 public:
  Scanner(std::string_view text, size_t start) : text_(text), at_(start) {}

  size_t position() const { return at_; }
  bool too_deep() const { return too_deep_; }

  bool Value(int depth) {
    const bool is_object = Take('{');
    if (!is_object && !Take('[')) return Take('"') ? RestOfString() : Word();
    too_deep_ = depth == kDeepestNesting;
    if (too_deep_) return false;
    const char closer = is_object ? '}' : ']';
    if (Take(closer)) return true;
    do {
      if (is_object && !(Take('"') && RestOfString() && Take(':'))) return false;
      if (!Value(depth + 1)) return false;
    } while (Take(','));
    return Take(closer);
  }

 private:
  bool Take(char c) {
    while (at_ < text_.size() && IsSpace(text_[at_])) ++at_;
    if (at_ == text_.size() || text_[at_] != c) return false;
    ++at_;
    return true;
  }

  bool RestOfString() {
    while (at_ < text_.size() && text_[at_] != '"' && text_[at_] != '\n') {
      at_ = std::min(at_ + (text_[at_] == '\\' ? 2 : 1), text_.size());
    }
    return at_ < text_.size() && text_[at_] == '"' && Take('"');
  }

  bool Word() {
    const size_t end = std::min(text_.find_first_of(",]} \t\n", at_), text_.size());
    std::string_view word = text_.substr(at_, end - at_);
    const bool is_literal = word == "true" || word == "false" || word == "null";
    if (word.starts_with('-')) word.remove_prefix(1);
    const bool valid = is_literal || ParseNumber(word).has_value();
    if (valid || end == text_.size()) at_ = end;
    return valid;
  }

  std::string_view text_;
  size_t at_;
  bool too_deep_ = false;
};

}  // namespace

JsonExtent ScanJson(std::string_view text, size_t start) {
  Scanner scanner(text, start);
  if (scanner.Value(0)) return {.ending = JsonExtent::Ending::kComplete, .end = scanner.position()};
  const bool at_end = Trim(text.substr(scanner.position())).empty();
  return {.ending = at_end ? JsonExtent::Ending::kCutShort : JsonExtent::Ending::kMalformed,
          .end = scanner.position(),
          .too_deep = scanner.too_deep()};
}

absl::Status JsonFault(const Source& source, JsonExtent extent) {
  const size_t line = LineAt(source.text, extent.end);
  if (extent.ending == JsonExtent::Ending::kCutShort) {
    return source.Fault(line, "the JSON is cut short; copy or capture the whole of it");
  }
  if (extent.too_deep) {
    return source.Fault(line,
                        Concat("JSON nested over ", kDeepestNesting, " deep; check the file"));
  }
  constexpr size_t kLongestQuote = 40;
  const std::string_view rest = source.text.substr(extent.end, kLongestQuote);
  if (source.text.substr(0, extent.end).ends_with(',') && IsDigit(rest.front())) {
    return source.Fault(line, "a decimal comma breaks the JSON; capture again with LC_ALL=C");
  }
  // The cut may split a character, and a snapshot with such a warning would not open again.
  const std::string quote = ToUtf8(rest.substr(0, rest.find_first_of(" \n")));
  return source.Fault(line,
                      Concat("not valid JSON at \"", quote, "\"; correct it or capture again"));
}

}  // namespace stripewise::collectors
