#include "collectors/text/text_decoder.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "base/status_macros.h"
#include "collectors/text/byte_masks.h"
#include "collectors/text/source.h"
#include "collectors/text/text.h"

namespace stripewise::collectors {
namespace {

constexpr char kEscape = '\x1b';
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
constexpr size_t kLargestKeptBytes = size_t{256} << 10U;
constexpr size_t kLongestLineBytes = size_t{16} << 20U;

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

// How many bytes come before the first that `stops` makes negative.
template <typename Test>
size_t LengthBefore(std::string_view bytes, Test stops) {
  size_t at = 0;
  for (; at + kBlockBytes <= bytes.size(); at += kBlockBytes) {
    if (const uint32_t found = NegativeBytes(stops(BlockAt(&bytes[at]))); found != 0)
      return at + std::countr_zero(found);
  }
  while (at < bytes.size() && stops(ByteBlock{static_cast<int8_t>(bytes[at])})[0] >= 0) ++at;
  return at;
}

// How many bytes at the start are valid UTF-8.
size_t ValidLength(std::string_view bytes) {
  size_t at = 0;
  while (true) {
    at += LengthBefore(bytes.substr(at), [](ByteBlock block) { return block; });
    const size_t length = at < bytes.size() ? SequenceLength(bytes.substr(at)) : 0;
    if (length == 0) return at;
    at += length;
  }
}

// Files that people give in place of the text inside them.
absl::Status RefuseKnownBinary(const Source& source, std::string_view bytes) {
  constexpr std::string_view kCompressed = "compressed; unpack it first";
  constexpr std::string_view kSysstat =
      "sysstat's binary data; give the output of \"sadf -d FILE -- -dp\"";
  constexpr auto kSignatures = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"\x1f\x8b", kCompressed},
      {"\xfd\x37zXZ", kCompressed},
      {"\x28\xb5\x2f\xfd", kCompressed},
      {"BZh9", kCompressed},
      {"PK\x03\x04", "a zip file or a workbook; unpack it, or save the sheet as CSV"},
      {"\x96\xd5", kSysstat},
  });
  for (const auto& [signature, message] : kSignatures) {
    if (bytes.starts_with(signature)) return source.Fault(0, message);
  }
  return absl::OkStatus();
}

using Encoding = TextDecoder::Encoding;

Encoding DetectEncoding(std::string_view bytes) {
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return {4, false};
  if (bytes.starts_with(std::string_view("\0\0\xFE\xFF", 4))) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  // Without a mark, UTF-16 shows as ASCII with a zero in every other byte.
  const size_t units = std::min<size_t>(bytes.size() / 2, 256);
  for (const bool big_endian : {false, true}) {
    size_t ascii = 0;
    for (size_t unit = 0; unit < units; ++unit) {
      const bool first_zero = bytes[2 * unit] == 0;
      const bool second_zero = bytes[(2 * unit) + 1] == 0;
      if (first_zero == big_endian && second_zero != big_endian) ++ascii;
    }
    if (ascii * 4 > units * 3) return {2, big_endian};
  }
  return {};
}

// Moves the whole characters of `bytes` to the end of `text`.
void TakeWide(Encoding encoding, std::string& bytes, std::string& text) {
  const size_t units = bytes.size() / encoding.unit_bytes;
  const auto unit_at = [&](size_t unit) {
    char32_t code = 0;
    for (size_t byte = 0; byte < encoding.unit_bytes; ++byte) {
      const size_t offset = encoding.big_endian ? byte : encoding.unit_bytes - 1 - byte;
      code = (code << 8U) | ByteAt(bytes, (unit * encoding.unit_bytes) + offset);
    }
    return code;
  };
  size_t unit = 0;
  for (; unit < units; ++unit) {
    char32_t code = unit_at(unit);
    const bool starts_pair = code >> 10U == 0x36;
    if (starts_pair && unit + 1 == units) break;
    if (starts_pair && unit_at(unit + 1) >> 10U == 0x37) {
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(++unit) & 0x3FFU);
    }
    const bool is_character = code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    AppendUtf8(is_character ? code : U'\uFFFD', text);
  }
  bytes.erase(0, unit * encoding.unit_bytes);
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

ByteBlock NotPlain(ByteBlock bytes) { return ((bytes < ' ') & (bytes != '\t')) | (bytes > '~'); }

// Without a tidier, the lines stay as they are.
absl::StatusOr<Passage> Clean(const Source& source, std::string_view rest, size_t lines_before,
                              std::optional<LineTidier>& tidier) {
  Passage passage;
  passage.lines_before = lines_before;
  std::string& text = passage.text;
  text.reserve(rest.size());
  size_t line_start = 0;
  const auto finish_line = [&] {
    if (!tidier) return;
    if (std::optional<std::string> prompt = tidier->Tidy(line_start, text))
      passage.prompts.push_back({lines_before + passage.line_ends + 1, *std::move(prompt)});
  };
  while (true) {
    const size_t plain = LengthBefore(rest, [](ByteBlock block) { return NotPlain(block); });
    text += rest.substr(0, plain);
    rest.remove_prefix(plain);
    if (rest.empty()) break;
    const char c = rest.front();
    size_t length = 1;
    if (c == '\n' || c == '\r') {
      // A terminal log that was converted again has "\r\r\n".
      if (rest.starts_with("\r\n")) length = 2;
      if (rest.starts_with("\r\r\n")) length = 3;
      finish_line();
      text += '\n';
      ++passage.line_ends;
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
      return source.Fault(lines_before + passage.line_ends + 1,
                          "binary data where text was expected; save the file as plain text");
    }
    rest.remove_prefix(length);
  }
  finish_line();
  return passage;
}

// Just past the last line end at or after `from`, or 0. A "\r" at the very end may be only the
// start of one.
size_t WholeLinesLength(std::string_view text, size_t from) {
  while (text.ends_with('\r')) text.remove_suffix(1);
  for (size_t at = text.size(); at > from; --at) {
    if (text[at - 1] == '\n' || text[at - 1] == '\r') return at;
  }
  return 0;
}

}  // namespace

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

absl::StatusOr<Passage> TextDecoder::Decode(std::string_view bytes, bool is_last) {
  const Source source{.name = source_name_};
  if (!encoding_) {
    RETURN_IF_ERROR(RefuseKnownBinary(source, bytes));
    encoding_ = DetectEncoding(bytes);
  }
  const size_t searched = partial_line_.size();
  if (encoding_->unit_bytes > 1) {
    TakeWide(*encoding_, partial_character_.append(bytes), partial_line_);
  } else {
    partial_line_ += bytes;
  }
  const size_t length = is_last ? partial_line_.size() : WholeLinesLength(partial_line_, searched);
  const std::string_view lines = std::string_view(partial_line_).substr(0, length);
  const bool is_utf8 = ValidLength(lines) == length;
  guessed_code_page_ = guessed_code_page_ || !is_utf8;
  absl::StatusOr<Passage> passage = is_utf8 ? Clean(source, lines, lines_, tidier_)
                                            : Clean(source, ToUtf8(lines), lines_, tidier_);
  if (passage.ok()) lines_ += passage->line_ends;
  partial_line_.erase(0, length);
  if (length > 0 && partial_line_.capacity() > kLargestKeptBytes) partial_line_.shrink_to_fit();
  if (partial_line_.size() > kLongestLineBytes) {
    return source.Fault(lines_ + 1, Concat("a line of over ", kLongestLineBytes >> 20U,
                                           " MiB; remove it, or what damaged the file"));
  }
  return passage;
}

absl::StatusOr<std::string> DecodeText(std::string_view source_name, std::string_view bytes) {
  absl::StatusOr<Passage> passage = TextDecoder(source_name).Decode(bytes, true);
  if (!passage.ok()) return passage.status();
  return std::move(passage->text);
}

}  // namespace stripewise::collectors
