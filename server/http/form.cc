#include "server/http/form.h"

#include "re2/re2.h"

namespace stripewise::server::http {
namespace {

constexpr size_t kMostFields = 1000;

absl::Status NotAForm() {
  return absl::InvalidArgumentError(
      "send the form as multipart/form-data, with at most 1,000 files");
}

// A browser sends a quote in a name as %22.
std::string DispositionPart(const std::string& head, const std::string& name) {
  RE2::Options bytes(RE2::Latin1);
  bytes.set_case_sensitive(false);
  std::string value;
  RE2::PartialMatch(
      head, RE2("\ncontent-disposition:[^\r]*?[; ]" + name + "=\"([^\"\r]*)\"", bytes), &value);
  return value;
}

}  // namespace

absl::StatusOr<std::vector<FormField>> ReadForm(const std::string& content_type,
                                                std::string_view body) {
  static const RE2& form =
      *new RE2(R"re((?i)multipart/form-data;.*\bboundary="?([^";]{1,70})"?(?:;.*)?)re");
  std::string boundary;
  if (!RE2::FullMatch(content_type, form, &boundary)) return NotAForm();
  const std::string delimiter = "\r\n--" + boundary;
  // The first has no line end before it.
  size_t at = body.find(std::string_view(delimiter).substr(2));
  if (at == std::string_view::npos) return NotAForm();
  body.remove_prefix(at + delimiter.size() - 2);
  std::vector<FormField> fields;
  while (!body.starts_with("--")) {
    at = body.find(delimiter);
    const std::string_view part = body.substr(0, at);
    constexpr std::string_view kEndOfHead = "\r\n\r\n";
    constexpr size_t kLongestHead = 4096;
    const size_t head_size = part.substr(0, kLongestHead).find(kEndOfHead);
    if (at == std::string_view::npos || head_size == std::string_view::npos ||
        fields.size() == kMostFields)
      return NotAForm();
    const std::string head(part.substr(0, head_size));
    fields.push_back({DispositionPart(head, "name"), DispositionPart(head, "filename"),
                      part.substr(head_size + kEndOfHead.size())});
    body.remove_prefix(at + delimiter.size());
  }
  return fields;
}

}  // namespace stripewise::server::http
