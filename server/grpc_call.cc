#include "server/grpc_call.h"

#include <memory>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "google/protobuf/descriptor.h"
#include "grpcpp/impl/service_type.h"
#include "server/calls/request_size.h"
#include "server/rpc.h"

namespace stripewise::server {

grpc::internal::MethodHandler* NewHandler(
    std::function<grpc::Status(grpc::ServerContext&, ByteStream&)> handle) {
  return new grpc::internal::BidiStreamingHandler<grpc::Service, grpc::ByteBuffer,
                                                  grpc::ByteBuffer>(
      [handle = std::move(handle)](grpc::Service* /*service*/, grpc::ServerContext* context,
                                   ByteStream* stream) { return handle(*context, *stream); },
      nullptr);
}

int IndexOf(const char* service, std::string_view method) {
  return google::protobuf::DescriptorPool::generated_pool()
      ->FindServiceByName(service)
      ->FindMethodByName(std::string(method))
      ->index();
}

absl::StatusOr<bool> Receive(ByteStream& stream, calls::Call& call,
                             google::protobuf::Message& request) {
  grpc::ByteBuffer pieces;
  if (!stream.Read(&pieces)) return false;
  RETURN_IF_ERROR(call.Reserve(pieces.Length()));
  grpc::Slice whole;
  RETURN_IF_ERROR(FromGrpcStatus(pieces.DumpToSingleSlice(&whole)));
  pieces.Clear();
  const std::string_view wire(reinterpret_cast<const char*>(whole.begin()), whole.size());
  RETURN_IF_ERROR(call.Reserve(calls::DecodedBytes(wire, *request.GetDescriptor())));
  if (request.ParseFromArray(wire.data(), static_cast<int>(wire.size()))) return true;
  return absl::InvalidArgumentError(
      absl::StrCat("request: not a ", request.GetDescriptor()->full_name()));
}

absl::Status ReceiveOne(ByteStream& stream, calls::Call& call, google::protobuf::Message& request) {
  ASSIGN_OR_RETURN(const bool received, Receive(stream, call, request));
  return received ? absl::OkStatus() : absl::CancelledError("no request came");
}

bool Send(const google::protobuf::Message& response, ByteStream& stream,
          grpc::WriteOptions options) {
  const grpc::Slice bytes(response.SerializeAsString());
  return stream.Write(grpc::ByteBuffer(&bytes, 1), options);
}

grpc::Status GrpcCall::Pass(const calls::Method& method,
                            const std::function<absl::Status(calls::Call&)>& work) const {
  const GateOptions& options = gate_.options_;
  calls::Caller caller{.has_left = [&] { return context_.IsCancelled(); }};
  if (options.authorize) caller.access = options.authorize(context_);
  if (options.may_write_host)
    caller.may_write_host = [&](const std::string& host) {
      return options.may_write_host(context_, host);
    };
  return ToGrpcStatus(gate_.lanes_->Pass(method, caller, work));
}

grpc::Status GrpcCall::Answer(const calls::Route& route, ByteStream& stream) const {
  const std::unique_ptr<google::protobuf::Message> response(route.response.New());
  grpc::Status status = Pass(route.method, [&](calls::Call& call) {
    const std::unique_ptr<google::protobuf::Message> request(route.request.New());
    RETURN_IF_ERROR(ReceiveOne(stream, call, *request));
    return route.answer(*request, call, *response);
  });
  // The last message goes out together with the status.
  if (status.ok()) Send(*response, stream, grpc::WriteOptions().set_last_message());
  return status;
}

grpc::Status GrpcCall::Answer(const calls::Route& route, const google::protobuf::Message& request,
                              google::protobuf::Message& response) const {
  return Pass(route.method, [&](calls::Call& call) {
    const std::unique_ptr<google::protobuf::Message> copy(request.New());
    copy->CopyFrom(request);
    return route.answer(*copy, call, response);
  });
}

}  // namespace stripewise::server
