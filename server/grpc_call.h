// One call to a service, from the gate to the answer.
//
// gRPC's own handlers read and parse a request before a service sees the call. So our services put
// handlers of bytes in their place, the way that generated code does for streamed methods.

#ifndef STRIPEWISE_SERVER_GRPC_CALL_H_
#define STRIPEWISE_SERVER_GRPC_CALL_H_

#include <functional>
#include <string_view>

#include "absl/status/statusor.h"
#include "grpcpp/support/byte_buffer.h"
#include "grpcpp/support/method_handler.h"
#include "grpcpp/support/sync_stream.h"
#include "server/calls/routes.h"
#include "server/gate.h"

namespace stripewise::server {

using ByteStream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

// For Service::MarkMethodStreamed, which takes it over.
grpc::internal::MethodHandler* NewHandler(
    std::function<grpc::Status(grpc::ServerContext&, ByteStream&)> handle);

// The place of a method in its service's list, which MarkMethodStreamed wants.
int IndexOf(const char* service, std::string_view method);

// False at the stream's end. A request is parsed only if there is memory for it.
absl::StatusOr<bool> Receive(ByteStream& stream, calls::Call& call,
                             google::protobuf::Message& request);
absl::Status ReceiveOne(ByteStream& stream, calls::Call& call, google::protobuf::Message& request);

// False if the client has left.
bool Send(const google::protobuf::Message& response, ByteStream& stream,
          grpc::WriteOptions options = {});

class GrpcCall {
 public:
  GrpcCall(Gate& gate, const grpc::ServerContext& context) : gate_(gate), context_(context) {}

  grpc::Status Pass(const calls::Method& method,
                    const std::function<absl::Status(calls::Call&)>& work) const;
  grpc::Status Answer(const calls::Route& route, ByteStream& stream) const;
  // For a program that calls a service's method itself.
  grpc::Status Answer(const calls::Route& route, const google::protobuf::Message& request,
                      google::protobuf::Message& response) const;

 private:
  Gate& gate_;
  const grpc::ServerContext& context_;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_GRPC_CALL_H_
