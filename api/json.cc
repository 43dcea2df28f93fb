#include "api/json.h"

#include <memory>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "base/status_macros.h"
#include "collectors/text/message_file.h"
#include "collectors/text/text_decoder.h"
#include "google/protobuf/util/json_util.h"

namespace stripewise::api {
namespace {

using google::protobuf::Message;

absl::StatusOr<std::string> ToJsonAtOnce(const Message& message, JsonLayout layout) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = layout == JsonLayout::kIndented;
#if GOOGLE_PROTOBUF_VERSION >= 5026000
  options.always_print_fields_with_no_presence = true;
#else
  options.always_print_primitive_fields = true;
#endif
  options.preserve_proto_field_names = true;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) return absl::InternalError(status.ToString());
  if (!absl::EndsWith(json, "\n")) json += '\n';
  return json;
}

}  // namespace

// To print default values, protobuf builds a tree some sixty times the size of the message. A long
// log's snapshot is therefore printed one list entry at a time, with the same result.
absl::StatusOr<std::string> ToJson(const Message& message, JsonLayout layout) {
  if (layout != JsonLayout::kIndented) return ToJsonAtOnce(message, layout);
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> lists;
  reflection.ListFields(message, &lists);
  std::erase_if(lists, [](const auto* field) {
    return !field->is_repeated() || field->is_map() || field->message_type() == nullptr;
  });
  const std::unique_ptr<Message> rest(message.New());
  rest->CopyFrom(message);
  for (const auto* list : lists) reflection.ClearField(rest.get(), list);
  ASSIGN_OR_RETURN(std::string json, ToJsonAtOnce(*rest, layout));
  for (const auto* list : lists) {
    std::string entries;
    for (int at = 0; at < reflection.FieldSize(message, list); ++at) {
      ASSIGN_OR_RETURN(std::string entry,
                       ToJsonAtOnce(reflection.GetRepeatedMessage(message, list, at), layout));
      entry.pop_back();
      absl::StrAppend(&entries, at == 0 ? "" : ",", "\n  ",
                      absl::StrReplaceAll(entry, {{"\n", "\n  "}}));
    }
    const std::string opening = absl::StrCat("\n \"", list->name(), "\": [");
    json.insert(json.find(opening) + opening.size(), entries.append("\n "));
  }
  return json;
}

absl::Status FromJson(std::string_view json, Message& request) {
  return collectors::ParseJsonMessage("request", json, request);
}

std::string JsonText(std::string_view text) {
  std::string json = "\"";
  for (const char byte : collectors::ToUtf8(text)) {
    if (byte == '"' || byte == '\\') json += '\\';
    json += static_cast<unsigned char>(byte) < ' ' ? absl::StrFormat("\\u%04x", byte)
                                                   : std::string(1, byte);
  }
  return json + '"';
}

}  // namespace stripewise::api
