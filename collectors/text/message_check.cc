#include "collectors/text/message_check.h"

#include <cstddef>
#include <cstdint>
#include <vector>

#include "collectors/text/text.h"
#include "collectors/text/text_decoder.h"
#include "google/protobuf/wire_format.h"
#include "google/protobuf/wire_format_lite.h"

namespace stripewise::collectors {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;
using google::protobuf::internal::WireFormat;
using Wire = google::protobuf::internal::WireFormatLite;

constexpr std::string_view kBadText = ": not UTF-8 text; correct it";
constexpr int kSingular = -1;

std::optional<uint64_t> TakeVarint(std::string_view& bytes) {
  uint64_t value = 0;
  for (unsigned shift = 0; shift < 64 && !bytes.empty(); shift += 7) {
    const uint64_t byte = static_cast<unsigned char>(bytes.front());
    bytes.remove_prefix(1);
    value |= (byte & 0x7FU) << shift;
    if (byte < 0x80) return value;
  }
  return std::nullopt;
}

// Takes one value off `bytes`. A varint's payload is empty.
std::optional<std::string_view> TakePayload(Wire::WireType wire_type, std::string_view& bytes) {
  std::optional<uint64_t> size;
  if (wire_type == Wire::WIRETYPE_VARINT && TakeVarint(bytes)) size = 0;
  if (wire_type == Wire::WIRETYPE_FIXED32) size = 4;
  if (wire_type == Wire::WIRETYPE_FIXED64) size = 8;
  if (wire_type == Wire::WIRETYPE_LENGTH_DELIMITED) size = TakeVarint(bytes);
  if (!size || *size > bytes.size()) return std::nullopt;
  const std::string_view payload = bytes.substr(0, *size);
  bytes.remove_prefix(*size);
  return payload;
}

// Judges one value that is not a message, and returns what follows its path in a fault.
std::optional<std::string> CheckKnown(const Message& message, const FieldDescriptor& field,
                                      int index) {
  const Reflection& reflection = *message.GetReflection();
  if (field.type() == FieldDescriptor::TYPE_STRING) {
    const std::string text = index == kSingular
                                 ? reflection.GetString(message, &field)
                                 : reflection.GetRepeatedString(message, &field, index);
    if (ToUtf8(text) != text) return std::string(kBadText);
  } else if (field.type() == FieldDescriptor::TYPE_ENUM) {
    const int value = index == kSingular ? reflection.GetEnumValue(message, &field)
                                         : reflection.GetRepeatedEnumValue(message, &field, index);
    if (field.enum_type()->FindValueByNumber(value) == nullptr) {
      return Concat(": ", value, " is no ", field.enum_type()->name(), "; give one by name");
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> FindWireFault(std::string_view bytes, const Descriptor& type) {
  while (!bytes.empty()) {
    const auto tag = static_cast<uint32_t>(TakeVarint(bytes).value_or(0));
    const int number = Wire::GetTagFieldNumber(tag);
    const FieldDescriptor* field = type.FindFieldByNumber(number);
    if (field == nullptr) {
      return Concat("(field ", number, "): unknown in a binary ", type.name(),
                    "; the file is damaged, of another kind, or needs a newer Stripewise");
    }
    const Wire::WireType wire_type = Wire::GetTagWireType(tag);
    const bool fits = wire_type == WireFormat::WireTypeForFieldType(field->type()) ||
                      (field->is_packable() && wire_type == Wire::WIRETYPE_LENGTH_DELIMITED);
    const std::optional<std::string_view> payload = TakePayload(wire_type, bytes);
    if (!fits || !payload) {
      return Concat(field->name(), ": damaged or cut short in a binary ", type.name(),
                    "; copy the file again");
    }
    if (field->message_type() != nullptr) {
      if (const auto fault = FindWireFault(*payload, *field->message_type())) {
        return Concat(field->name(), ".", *fault);
      }
    } else if (field->type() == FieldDescriptor::TYPE_STRING && ToUtf8(*payload) != *payload) {
      return Concat(field->name(), kBadText);
    }
  }
  return std::nullopt;
}

std::optional<std::string> FindUnknownValue(const Message& message) {
  const Reflection& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const bool nested = field->message_type() != nullptr;
    if (!field->is_repeated()) {
      const auto fault = nested ? FindUnknownValue(reflection.GetMessage(message, field))
                                : CheckKnown(message, *field, kSingular);
      if (fault) return Concat(field->name(), nested ? "." : "", *fault);
      continue;
    }
    for (int index = 0; index < reflection.FieldSize(message, field); ++index) {
      const auto fault =
          nested ? FindUnknownValue(reflection.GetRepeatedMessage(message, field, index))
                 : CheckKnown(message, *field, index);
      if (fault) return Concat(field->name(), "[", index, nested ? "]." : "]", *fault);
    }
  }
  return std::nullopt;
}

}  // namespace stripewise::collectors
