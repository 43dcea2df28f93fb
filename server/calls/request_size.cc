#include "server/calls/request_size.h"

#include <algorithm>
#include <cstdint>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "google/protobuf/descriptor.pb.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/message.h"
#include "google/protobuf/wire_format_lite.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::server::calls {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;

// The allocator's header and rounding, and a pointer in a list that grows by doubling.
constexpr size_t kPerObject = 32;
// A number or an unknown field, of up to 16 bytes, in such a list.
constexpr size_t kPerListedValue = 32;
constexpr size_t kPerText = sizeof(std::string) + 2 * kPerObject;

class Measurer {
 public:
  explicit Measurer(std::string_view wire)
      : input_(reinterpret_cast<const std::uint8_t*>(wire.data()), static_cast<int>(wire.size())) {}

  // False at a fault.
  bool AddMessage(const Descriptor& type) {
    bytes_ += SizeOf(type) + kPerObject;
    while (const std::uint32_t tag = input_.ReadTag()) {
      if (!AddField(tag, type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag))))
        return false;
    }
    return true;
  }

  size_t bytes() const { return bytes_; }

 private:
  bool AddField(std::uint32_t tag, const FieldDescriptor* field) {
    const WireFormatLite::WireType form = WireFormatLite::GetTagWireType(tag);
    if (form != WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      const int start = input_.CurrentPosition();
      const bool whole = WireFormatLite::SkipField(&input_, tag);
      // A number in another form than its field's is kept as an unknown field, and so is all in a
      // group.
      const bool is_own = field != nullptr && !field->is_repeated() &&
                          form == WireFormatLite::WireTypeForFieldType(
                                      static_cast<WireFormatLite::FieldType>(field->type()));
      if (!is_own) bytes_ += kPerListedValue;
      if (form == WireFormatLite::WIRETYPE_START_GROUP)
        bytes_ += kPerText * (input_.CurrentPosition() - start);
      return whole;
    }
    int length = 0;
    if (!input_.ReadVarintSizeAsInt(&length)) return false;
    if (field == nullptr || field->message_type() == nullptr) {
      bytes_ += kPerText + Expansion(field) * length;
      return input_.Skip(length);
    }
    const auto [limit, depth_left] = input_.IncrementRecursionDepthAndPushLimit(length);
    if (field->is_map()) bytes_ += kPerText;
    return depth_left >= 0 && AddMessage(*field->message_type()) &&
           input_.DecrementRecursionDepthAndPopLimit(limit);
  }

  // A packed whole number may take one byte on the wire.
  static size_t Expansion(const FieldDescriptor* field) {
    if (field == nullptr || !field->is_packable()) return 1;
    return field->type() == FieldDescriptor::TYPE_DOUBLE ? 2 : 2 * sizeof(std::uint64_t);
  }

  size_t SizeOf(const Descriptor& type) {
    size_t& size = sizes_[&type];
    if (size == 0 && !type.options().map_entry()) {
      // An empty message has nothing but itself.
      size = google::protobuf::MessageFactory::generated_factory()
                 ->GetPrototype(&type)
                 ->SpaceUsedLong();
    }
    return size;
  }

  CodedInputStream input_;
  absl::flat_hash_map<const Descriptor*, size_t> sizes_;
  size_t bytes_ = 0;
};

}  // namespace

size_t DecodedBytes(std::string_view wire, const Descriptor& type) {
  Measurer measurer(wire);
  measurer.AddMessage(type);
  return measurer.bytes();
}

size_t DecodedBytesOfJson(std::string_view json) {
  // A test checks that no message that a request can repeat is larger.
  constexpr size_t kLargestObject = sizeof(v1::Sample) + kPerObject;
  size_t bytes = json.size();
  std::string open;
  bool in_text = false;
  for (size_t at = 0; at < json.size(); ++at) {
    const char sign = json[at];
    if (in_text) {
      if (sign == '\\') ++at;
      in_text = sign != '"';
    } else if (sign == '"') {
      in_text = true;
    } else if (sign == '{' || sign == '[') {
      open += sign;
      bytes += sign == '{' ? kLargestObject : kPerText;
    } else if ((sign == '}' || sign == ']') && !open.empty()) {
      open.pop_back();
    } else if (sign == ',' && open.ends_with('[')) {
      bytes += kPerText;
    }
  }
  return bytes;
}

}  // namespace stripewise::server::calls
