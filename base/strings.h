// ASCII text, as std::string_view.

#ifndef STRIPEWISE_BASE_STRINGS_H_
#define STRIPEWISE_BASE_STRINGS_H_

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace stripewise {

constexpr bool IsDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool IsLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool IsSpace(char c) { return c == ' ' || c == '\t' || c == '\n'; }

std::string_view Trim(std::string_view text);
std::string Lower(std::string_view text);
bool Contains(std::string_view text, std::string_view part);
bool StartsWithAnyCase(std::string_view text, std::string_view lower_prefix);

// The number that all of `text` spells, as std::from_chars reads it.
template <typename Number>
std::optional<Number> ParseWhole(std::string_view text) {
  Number value = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end) return std::nullopt;
  return value;
}

// A whole number that is not negative.
std::optional<uint64_t> ParseCount(std::string_view text);

// Joins strings and integers. Debian's absl::StrCat does not take std::string_view.
template <typename... Parts>
std::string Concat(const Parts&... parts) {
  std::string result;
  const auto append = [&result]<typename Part>(const Part& part) {
    if constexpr (std::is_integral_v<Part>) {
      result += std::to_string(part);
    } else {
      result += part;
    }
  };
  (append(parts), ...);
  return result;
}

}  // namespace stripewise

#endif  // STRIPEWISE_BASE_STRINGS_H_
