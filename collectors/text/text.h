// Lines, fields and numbers of decoded text, without copying.

#ifndef STRIPEWISE_COLLECTORS_TEXT_TEXT_H_
#define STRIPEWISE_COLLECTORS_TEXT_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/strings.h"

namespace stripewise::collectors {

inline constexpr size_t kNone = std::string_view::npos;

// Steps through the lines of a text that hold more than white space.
class LineCursor {
 public:
  explicit LineCursor(std::string_view text, size_t lines_before = 0)
      : rest_(text), number_(lines_before) {}

  // Moves to the next line, or returns false at the end.
  bool Next();

  // The line, trimmed.
  std::string_view line() const { return line_; }
  // How much white space came before it.
  size_t indent() const { return indent_; }
  // Counted from 1.
  size_t number() const { return number_; }
  // Whether the text ends without a line end here, so that the line may have been cut short.
  bool unterminated() const { return unterminated_; }

 private:
  std::string_view rest_;
  std::string_view line_;
  size_t indent_ = 0;
  size_t number_;
  bool unterminated_ = false;
};

// The line, counted from 1, that holds the byte at `offset`.
size_t LineAt(std::string_view text, size_t offset);

// Replaces `fields` with the parts of `line` between white space or semicolons.
void SplitFields(std::string_view line, std::vector<std::string_view>& fields);

// A finite number that is not negative, with a decimal point or a decimal comma.
std::optional<double> ParseNumber(std::string_view text);

struct Quantity {
  double number = 0;
  std::string_view unit;
};

// A number as ParseNumber takes it, and whatever follows.
std::optional<Quantity> ParseQuantity(std::string_view text);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_TEXT_TEXT_H_
