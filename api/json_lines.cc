#include "api/json_lines.h"

#include <simdjson.h>

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <utility>

namespace stripewise::api {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;
using simdjson::dom::element;

template <class Value>
bool Get(element json, Value& value) {
  return json.get(value) == simdjson::SUCCESS;
}

const FieldDescriptor* FieldNamed(const Descriptor& type, std::string_view name) {
  for (int i = 0; i < type.field_count(); ++i) {
    if (type.field(i)->name() == name) return type.field(i);
  }
  return nullptr;
}

bool ReadMessage(element json, Message& message);

bool ReadEntry(element json, const FieldDescriptor* field, Message& message) {
  const Reflection& reflection = *message.GetReflection();
  if (field->type() == FieldDescriptor::TYPE_MESSAGE)
    return ReadMessage(json, *reflection.AddMessage(&message, field));
  double number = 0;
  if (field->type() != FieldDescriptor::TYPE_DOUBLE || !Get(json, number)) return false;
  reflection.AddDouble(&message, field, number);
  return true;
}

bool ReadScalar(element json, const FieldDescriptor* field, Message& message) {
  const Reflection& reflection = *message.GetReflection();
  double number = 0;
  std::uint64_t count = 0;
  std::string_view text;
  if (field->type() == FieldDescriptor::TYPE_DOUBLE && Get(json, number)) {
    reflection.SetDouble(&message, field, number);
  } else if (field->type() == FieldDescriptor::TYPE_UINT32 && Get(json, count) &&
             std::in_range<std::uint32_t>(count)) {
    reflection.SetUInt32(&message, field, static_cast<std::uint32_t>(count));
  } else if (field->type() == FieldDescriptor::TYPE_STRING && Get(json, text)) {
    reflection.SetString(&message, field, std::string(text));
  } else if (field->type() == FieldDescriptor::TYPE_ENUM && Get(json, text)) {
    const auto* value = field->enum_type()->FindValueByName(std::string(text));
    if (value == nullptr) return false;
    reflection.SetEnum(&message, field, value);
  } else {
    return false;
  }
  return true;
}

bool ReadMessage(element json, Message& message) {
  simdjson::dom::object members;
  if (!Get(json, members)) return false;
  for (const auto [key, value] : members) {
    const FieldDescriptor* field = FieldNamed(*message.GetDescriptor(), key);
    if (field == nullptr) return false;
    if (!field->is_repeated()) {
      const auto* choice = field->containing_oneof();
      if (choice != nullptr && message.GetReflection()->HasOneof(message, choice)) return false;
      if (!ReadScalar(value, field, message)) return false;
      continue;
    }
    simdjson::dom::array entries;
    if (!Get(value, entries)) return false;
    for (const element entry : entries) {
      if (!ReadEntry(entry, field, message)) return false;
    }
  }
  return true;
}

void WriteString(std::string_view text, std::string& json) {
  constexpr std::string_view kHexDigits = "0123456789abcdef";
  json += '"';
  for (const unsigned char c : text) {
    if (c < ' ' || c == '"' || c == '\\' || c == 0x7f) {
      json.append("\\u00").append({kHexDigits[c / 16], kHexDigits[c % 16]});
    } else {
      json += static_cast<char>(c);
    }
  }
  json += '"';
}

void WriteNumber(double number, std::string& json) {
  if (std::isnan(number)) return WriteString("NaN", json);
  if (std::isinf(number)) return WriteString(number > 0 ? "Infinity" : "-Infinity", json);
  std::array<char, 32> digits{};
  json.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
}

void WriteMessage(const Message& message, std::string& json);

// A response has no other types of field, and lists only messages and strings. A test checks it.
void WriteField(const Message& message, const FieldDescriptor* field, std::string& json) {
  const Reflection& reflection = *message.GetReflection();
  const bool nested = field->type() == FieldDescriptor::TYPE_MESSAGE;
  if (field->is_repeated()) {
    json += '[';
    for (int i = 0; i < reflection.FieldSize(message, field); ++i) {
      if (i > 0) json += ',';
      nested ? WriteMessage(reflection.GetRepeatedMessage(message, field, i), json)
             : WriteString(reflection.GetRepeatedString(message, field, i), json);
    }
    json += ']';
  } else if (nested) {
    WriteMessage(reflection.GetMessage(message, field), json);
  } else if (field->type() == FieldDescriptor::TYPE_DOUBLE) {
    WriteNumber(reflection.GetDouble(message, field), json);
  } else if (field->type() == FieldDescriptor::TYPE_BOOL) {
    json += reflection.GetBool(message, field) ? "true" : "false";
  } else {
    WriteString(reflection.GetString(message, field), json);
  }
}

void WriteMessage(const Message& message, std::string& json) {
  const Descriptor& type = *message.GetDescriptor();
  json += '{';
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor* field = type.field(i);
    if (field->has_presence() && !message.GetReflection()->HasField(message, field)) continue;
    json.append(json.back() == '{' ? "\"" : ",\"").append(field->name()).append("\":");
    WriteField(message, field, json);
  }
  json += '}';
}

}  // namespace

std::optional<v1::Network> ReadPlainNetwork(std::string_view json) {
  simdjson::dom::parser parser;
  element root;
  v1::Network network;
  if (parser.parse(json.data(), json.size()).get(root) != simdjson::SUCCESS ||
      !ReadMessage(root, network))
    return std::nullopt;
  return network;
}

std::string JsonLine(const v1::SolveResponse& response) {
  std::string json;
  WriteMessage(response, json);
  json += '\n';
  return json;
}

}  // namespace stripewise::api
