#include "server/rpc.h"

#include <cstddef>
#include <string>

namespace stripewise::server {
namespace {

// Clients accept 8 KiB of metadata by default, and escaping can triple a message. Past that limit
// they would see RESOURCE_EXHAUSTED in place of the true code.
constexpr size_t kLongestStatusBytes = 2000;

bool ContinuesUtf8Character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

}  // namespace

// Both libraries number their codes as google.rpc.Code does.
grpc::Status ToGrpcStatus(const absl::Status& status) {
  std::string message(status.message());
  if (message.size() > kLongestStatusBytes) {
    size_t end = kLongestStatusBytes;
    while (end > 0 && ContinuesUtf8Character(message[end])) --end;
    message.replace(end, std::string::npos, "...");
  }
  return {static_cast<grpc::StatusCode>(status.code()), message};
}

absl::Status FromGrpcStatus(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace stripewise::server
