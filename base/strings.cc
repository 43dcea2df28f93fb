#include "base/strings.h"

#include <algorithm>
#include <cstring>

namespace stripewise {
namespace {

char LowerLetter(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

}  // namespace

std::string_view Trim(std::string_view text) {
  while (!text.empty() && IsSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsSpace(text.back())) text.remove_suffix(1);
  return text;
}

std::string Lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = LowerLetter(c);
  return lower;
}

bool Contains(std::string_view text, std::string_view part) {
  // In a long text, glibc's search skips ahead where find would stop at each like first letter.
  constexpr size_t kLongText = 256;
  if (text.size() < kLongText || part.empty()) return text.find(part) != std::string_view::npos;
  return memmem(text.data(), text.size(), part.data(), part.size()) != nullptr;
}

bool StartsWithAnyCase(std::string_view text, std::string_view lower_prefix) {
  return std::ranges::equal(text.substr(0, lower_prefix.size()), lower_prefix, {}, LowerLetter);
}

std::optional<uint64_t> ParseCount(std::string_view text) { return ParseWhole<uint64_t>(text); }

}  // namespace stripewise
