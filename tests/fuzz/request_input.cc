#include "tests/fuzz/request_input.h"

#include "google/protobuf/descriptor.h"
#include "google/protobuf/text_format.h"

namespace stripewise::fuzz {

namespace pb = google::protobuf;

std::unique_ptr<pb::Message> ReadRequest(std::string_view input) {
  if (!input.starts_with("# ")) return nullptr;
  const pb::Descriptor* type = pb::DescriptorPool::generated_pool()->FindMessageTypeByName(
      std::string(input.substr(2, input.find('\n') - 2)));
  if (type == nullptr) return nullptr;
  std::unique_ptr<pb::Message> request(
      pb::MessageFactory::generated_factory()->GetPrototype(type)->New());
  if (!pb::TextFormat::ParseFromString(std::string(input), request.get())) return nullptr;
  return request;
}

std::string WriteRequest(const pb::Message& request) {
  std::string text;
  if (!pb::TextFormat::PrintToString(request, &text)) return "";
  return "# " + std::string(request.GetTypeName()) + "\n" + text;
}

}  // namespace stripewise::fuzz
