#include "collectors/text_decoder.h"

#include <algorithm>
#include <cstddef>
#include <optional>

#include "collectors/source.h"
#include "collectors/text.h"

namespace stripewise::collectors {
namespace {

constexpr char kEscape = '\x1b';
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
constexpr size_t kNone = std::string_view::npos;

char32_t ByteAt(std::string_view bytes, size_t at) { return static_cast<unsigned char>(bytes[at]); }

void AppendUtf8(char32_t code, std::string& text) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int trailing = 1 + static_cast<int>(code >= 0x800) + static_cast<int>(code >= 0x10000);
  text += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
  for (int shift = 6 * (trailing - 1); shift >= 0; shift -= 6) {
    text += static_cast<char>(0x80U | ((code >> shift) & 0x3FU));
  }
}

// The length of the multi-byte UTF-8 sequence that starts `bytes`, or 0 (RFC 3629, section 4).
size_t SequenceLength(std::string_view bytes) {
  const char32_t lead = ByteAt(bytes, 0);
  const size_t length = 2 + static_cast<size_t>(lead >= 0xE0) + static_cast<size_t>(lead >= 0xF0);
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length) return 0;
  for (size_t at = 1; at < length; ++at) {
    if ((ByteAt(bytes, at) & 0xC0U) != 0x80) return 0;
  }
  const char32_t second = ByteAt(bytes, 1);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool no_character = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
  return overlong || no_character ? 0 : length;
}

// How many bytes at the start are valid UTF-8.
size_t ValidLength(std::string_view bytes) {
  size_t at = 0;
  while (at < bytes.size()) {
    const size_t length = ByteAt(bytes, at) < 0x80 ? 1 : SequenceLength(bytes.substr(at));
    if (length == 0) break;
    at += length;
  }
  return at;
}

struct WideEncoding {
  size_t unit_bytes;
  bool big_endian;
};

std::optional<WideEncoding> DetectWideEncoding(std::string_view bytes) {
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return WideEncoding{4, false};
  if (bytes.starts_with(std::string_view("\0\0\xFE\xFF", 4))) return WideEncoding{4, true};
  if (bytes.starts_with("\xFF\xFE")) return WideEncoding{2, false};
  if (bytes.starts_with("\xFE\xFF")) return WideEncoding{2, true};
  // Without a mark, UTF-16 shows as ASCII with a zero in every other byte.
  const size_t units = std::min<size_t>(bytes.size() / 2, 256);
  for (const bool big_endian : {false, true}) {
    size_t ascii = 0;
    for (size_t unit = 0; unit < units; ++unit) {
      const bool first_zero = bytes[2 * unit] == 0;
      const bool second_zero = bytes[(2 * unit) + 1] == 0;
      if (first_zero == big_endian && second_zero != big_endian) ++ascii;
    }
    if (ascii * 4 > units * 3) return WideEncoding{2, big_endian};
  }
  return std::nullopt;
}

std::string WideToUtf8(std::string_view bytes, WideEncoding encoding) {
  const size_t units = bytes.size() / encoding.unit_bytes;
  const auto unit_at = [&](size_t unit) {
    char32_t code = 0;
    for (size_t byte = 0; byte < encoding.unit_bytes; ++byte) {
      const size_t offset = encoding.big_endian ? byte : encoding.unit_bytes - 1 - byte;
      code = (code << 8U) | ByteAt(bytes, (unit * encoding.unit_bytes) + offset);
    }
    return code;
  };
  std::string text;
  for (size_t unit = 0; unit < units; ++unit) {
    char32_t code = unit_at(unit);
    if (code >> 10U == 0x36 && unit + 1 < units && unit_at(unit + 1) >> 10U == 0x37) {
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(++unit) & 0x3FFU);
    }
    const bool is_character = code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    AppendUtf8(is_character ? code : U'\uFFFD', text);
  }
  return text;
}

// The length of the terminal control sequence that starts `text` (ECMA-48).
size_t EscapeLength(std::string_view text) {
  if (text.size() < 3) return text.size();
  if (text[1] == ']') {  // A window title.
    const size_t end = text.find_first_of("\a\x1b\n", 2);
    if (end == kNone) return text.size();
    return text[end] == '\a' ? end + 1 : end;
  }
  const bool has_parameters = text[1] == '[';
  const char first_final = has_parameters ? '@' : '0';
  size_t end = has_parameters ? 2 : 1;
  while (end < text.size() && text[end] >= ' ' && text[end] < first_final) ++end;
  return end < text.size() && text[end] >= first_final ? end + 1 : end;
}

// "$ ...", "# ...", "user@host:~$ ...", "[user@host ~]# ...", "bash-5.2$ ..." or "PS C:\> ...".
bool IsPrompt(std::string_view line) {
  if (line.starts_with("PS ") && Contains(line, ">")) return true;
  for (size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    if (c == '"' || c == '\'' || c == '{') return false;
    if (c == ' ' && at + 1 < line.size() && line[at + 1] == ' ') return false;
    if ((c != '$' && c != '#' && c != '%') || (at + 1 < line.size() && line[at + 1] != ' ')) {
      continue;
    }
    const std::string_view head = line.substr(0, at);
    return head.empty() || Contains(head, "@") || Contains(head, ":~") || Contains(head, ":/") ||
           head.starts_with("bash-") || head.starts_with("sh-");
  }
  return false;
}

// Finishes the line that starts at `start` and runs to the end of `text`.
void CleanLastLine(size_t start, std::string& text) {
  if (std::string_view(text).substr(start).starts_with("^C")) text.erase(start, 2);
  const std::string_view line = Trim(std::string_view(text).substr(start));
  if (IsPrompt(line) || line.starts_with("```") || line.starts_with("//")) text.resize(start);
}

bool IsPlain(char c) { return (c >= ' ' && c <= '~') || c == '\t'; }

absl::StatusOr<std::string> Clean(const Source& source, std::string_view rest) {
  std::string text;
  text.reserve(rest.size());
  size_t line_start = 0;
  while (true) {
    const auto plain = static_cast<size_t>(std::ranges::find_if_not(rest, IsPlain) - rest.begin());
    text += rest.substr(0, plain);
    rest.remove_prefix(plain);
    if (rest.empty()) break;
    const char c = rest.front();
    size_t length = 1;
    if (c == '\n' || c == '\r') {
      // A terminal log that was converted again has "\r\r\n".
      if (rest.starts_with("\r\n")) length = 2;
      if (rest.starts_with("\r\r\n")) length = 3;
      CleanLastLine(line_start, text);
      text += '\n';
      line_start = text.size();
    } else if (c == kEscape) {
      length = EscapeLength(rest);
    } else if (rest.starts_with(kByteOrderMark)) {
      length = kByteOrderMark.size();
    } else if (rest.starts_with(kNoBreakSpace)) {
      length = kNoBreakSpace.size();
      text += ' ';
    } else if (ByteAt(rest, 0) >= 0x7F) {
      text += c;
    } else if (rest.find_first_not_of(std::string_view("\0\x1a\r\n", 4)) == kNone) {
      break;  // The end-of-file mark of DOS, or the zeros that a crash leaves.
    } else if (c != '\a' && c != '\b' && c != '\f') {
      return source.Fault(LineAt(text, text.size()),
                          "binary data where text was expected; unpack the file if it is "
                          "compressed, or save it as plain text");
    }
    rest.remove_prefix(length);
  }
  CleanLastLine(line_start, text);
  return text;
}

}  // namespace

bool HasLegacyEncoding(std::string_view bytes) {
  return !DetectWideEncoding(bytes) && ValidLength(bytes) < bytes.size();
}

std::string ToUtf8(std::string_view bytes) {
  std::string text;
  while (true) {
    const size_t valid = ValidLength(bytes);
    text += bytes.substr(0, valid);
    if (valid == bytes.size()) return text;
    AppendUtf8(ByteAt(bytes, valid), text);
    bytes.remove_prefix(valid + 1);
  }
}

absl::StatusOr<std::string> DecodeText(std::string_view source_name, std::string_view bytes) {
  const Source source{.name = source_name};
  if (const auto wide = DetectWideEncoding(bytes)) return Clean(source, WideToUtf8(bytes, *wide));
  return HasLegacyEncoding(bytes) ? Clean(source, ToUtf8(bytes)) : Clean(source, bytes);
}

}  // namespace stripewise::collectors
