#include "server/reflection.h"

#include <vector>

#include "absl/cleanup/cleanup.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/impl/client_unary_call.h"
#include "grpcpp/impl/server_builder_option.h"

namespace stripewise::server {
namespace {

// A request names one file or symbol.
constexpr size_t kLargestReflectionRequest = 16 << 10;
constexpr int kMostReflectionStreams = 32;

class WithoutReflection : public grpc::ServerBuilderOption {
 public:
  void UpdateArguments(grpc::ChannelArguments* /*arguments*/) override {}
  void UpdatePlugins(std::vector<std::unique_ptr<grpc::ServerBuilderPlugin>>* plugins) override {
    const std::string name = grpc::reflection::ProtoServerReflectionPlugin().name();
    std::erase_if(*plugins, [&](const auto& plugin) { return plugin->name() == name; });
  }
};

}  // namespace

Reflection::Reflection(bool has_fleet) : streams_{.size = kMostReflectionStreams} {
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  builder.RegisterService(&advisor_);
  if (has_fleet) builder.RegisterService(&fleet_);
  inner_ = builder.BuildAndStart();
  channel_ = inner_->InProcessChannel({});
  for (const char* method : {"/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
                             "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"}) {
    AddMethod(new grpc::internal::RpcServiceMethod(
        method, grpc::internal::RpcMethod::BIDI_STREAMING,
        NewHandler([this, method](grpc::ServerContext& /*context*/, ByteStream& stream) {
          return Relay(method, stream);
        })));
  }
}

void Reflection::AddTo(grpc::ServerBuilder& builder) {
  builder.SetOption(std::make_unique<WithoutReflection>());
  builder.RegisterService(this);
}

grpc::Status Reflection::Relay(const char* method, ByteStream& stream) {
  if (!streams_.Take(1))
    return {grpc::RESOURCE_EXHAUSTED, "too many streams of reflection; try again later"};
  const absl::Cleanup leave = [&] { --streams_.taken; };
  for (grpc::ByteBuffer request; stream.Read(&request);) {
    if (request.Length() > kLargestReflectionRequest)
      return {grpc::RESOURCE_EXHAUSTED, "the request is over 16 KiB"};
    grpc::ClientContext context;
    grpc::ByteBuffer response;
    grpc::Status status = grpc::internal::BlockingUnaryCall(
        channel_.get(), {method, grpc::internal::RpcMethod::NORMAL_RPC}, &context, request,
        &response);
    if (!status.ok() || !stream.Write(response)) return status;
  }
  return grpc::Status::OK;
}

}  // namespace stripewise::server
