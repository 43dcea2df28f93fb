// Undoes what editors, Windows and terminals do to saved text, once for every reader.

#ifndef STRIPEWISE_COLLECTORS_TEXT_DECODER_H_
#define STRIPEWISE_COLLECTORS_TEXT_DECODER_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace stripewise::collectors {

// Returns UTF-8 with "\n" line ends and without byte-order marks or colour codes. Shell prompts,
// comment lines and Markdown fences become empty lines, so that line numbers hold. Bytes that are
// not text are kInvalidArgument.
absl::StatusOr<std::string> DecodeText(std::string_view source_name, std::string_view bytes);

// Whether DecodeText has to guess at a code page. Code pages agree on ASCII, which every number
// and keyword is in, so a wrong guess can change only a label.
bool HasLegacyEncoding(std::string_view bytes);

// Keeps what is valid UTF-8 and reads every other byte as Latin-1.
std::string ToUtf8(std::string_view bytes);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_TEXT_DECODER_H_
