#include "server/client.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "api/methods.h"
#include "base/status_macros.h"
#include "base/strings.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/security/credentials.h"
#include "grpcpp/support/channel_arguments.h"
#include "server/rpc.h"
#include "server/secrets.h"
#include "stripewise/v1/fleet.grpc.pb.h"

namespace stripewise::server {
namespace {

using google::protobuf::Message;
using FleetStub = v1::FleetService::Stub;

// gRPC's own two minutes would keep a collector from a server that is long back.
constexpr int kLongestBackoffMilliseconds = 5000;

bool UsesTls(const ClientOptions& options) {
  return options.tls || !options.ca_file.empty() || !options.certificate_file.empty() ||
         !options.key_file.empty();
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> ChannelCredentials(
    const ClientOptions& options) {
  if (!UsesTls(options)) return grpc::InsecureChannelCredentials();
  ASSIGN_OR_RETURN(const std::string authorities, ReadCertificates(options.ca_file));
  ASSIGN_OR_RETURN(const Identity identity,
                   ReadIdentity(options.certificate_file, options.key_file));
  return grpc::SslCredentials({.pem_root_certs = authorities,
                               .pem_private_key = identity.key,
                               .pem_cert_chain = identity.certificates});
}

std::shared_ptr<grpc::Channel> OpenChannel(
    const Address& address, const std::shared_ptr<grpc::ChannelCredentials>& credentials) {
  grpc::ChannelArguments arguments;
  // Otherwise http_proxy in the environment diverts even calls to loopback.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kLongestBackoffMilliseconds);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMilliseconds);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetMaxReceiveMessageSize(kLargestMessageBytes);
  // Without a scheme, gRPC would take a host named like one of its resolvers for that resolver.
  const std::string target = (address.is_unix_socket() ? "" : "dns:///") + address.ToString();
  return grpc::CreateCustomChannel(target, credentials, arguments);
}

}  // namespace

struct Client::Connection {
  void Sign(grpc::ClientContext& context) const {
    if (!token.empty()) context.AddMetadata(kTokenHeader, kTokenScheme + token);
  }

  void SignAndLimit(grpc::ClientContext& context) const {
    Sign(context);
    context.set_deadline(std::chrono::system_clock::now() + deadline);
  }

  absl::Status Explain(const grpc::Status& answer) const {
    absl::Status status = FromGrpcStatus(answer);
    if (status.ok() || absl::IsInvalidArgument(status)) return status;
    const absl::string_view cause =
        absl::IsUnimplemented(status) && status.message().empty()
            ? "it lacks this method; it needs `state_folder`, or a newer release"
            : status.message();
    return {status.code(), absl::StrCat("server ", name, ": ", cause)};
  }

  template <typename Request, typename Response>
  absl::StatusOr<Response> Call(grpc::Status (FleetStub::*method)(grpc::ClientContext*,
                                                                  const Request&, Response*),
                                const Request& request) const {
    grpc::ClientContext context;
    SignAndLimit(context);
    Response response;
    RETURN_IF_ERROR(Explain((*fleet.*method)(&context, request, &response)));
    return response;
  }

  std::string name;
  std::chrono::milliseconds deadline;
  std::string token;
  std::shared_ptr<grpc::Channel> channel;
  std::unique_ptr<FleetStub> fleet;
};

absl::StatusOr<Client> Client::Create(const Address& address, const ClientOptions& options) {
  if (!options.token_file.empty() && !UsesTls(options) && !IsLocal(address))
    return absl::InvalidArgumentError(
        "the token would cross the network in the clear; give `tls` or `ca_file`");
  ASSIGN_OR_RETURN(const std::string token, ReadToken(options.token_file));
  ASSIGN_OR_RETURN(const auto credentials, ChannelCredentials(options));
  const std::shared_ptr<grpc::Channel> channel = OpenChannel(address, credentials);
  Client client;
  client.connection_ =
      std::make_shared<Connection>(Connection{.name = address.ToString(),
                                              .deadline = options.deadline,
                                              .token = token,
                                              .channel = channel,
                                              .fleet = v1::FleetService::NewStub(channel)});
  return client;
}

void Client::Reconnect(std::chrono::milliseconds patience) const {
  grpc::experimental::ChannelResetConnectionBackoff(connection_->channel.get());
  connection_->channel->WaitForConnected(std::chrono::system_clock::now() + patience);
}

absl::Status Client::Answer(const Message& request, Message& response) const {
  grpc::ClientContext context;
  connection_->SignAndLimit(context);
  grpc::CompletionQueue queue;
  grpc::Status answer;
  const auto call =
      grpc::TemplatedGenericStub<Message, Message>(connection_->channel)
          .PrepareUnaryCall(&context,
                            Concat("/stripewise.v1.AdvisorService/", api::MethodOf(request).name),
                            request, &queue);
  call->StartCall();
  call->Finish(&response, &answer, /*tag=*/&answer);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  queue.Shutdown();
  while (queue.Next(&tag, &ok)) {
  }
  return connection_->Explain(answer);
}

absl::StatusOr<v1::GetAccessResponse> Client::GetAccess() const {
  return connection_->Call(&FleetStub::GetAccess, v1::GetAccessRequest());
}

absl::StatusOr<v1::PushSnapshotsResponse> Client::Push(const v1::Snapshot& snapshot) const {
  grpc::ClientContext context;
  connection_->SignAndLimit(context);
  v1::PushSnapshotsRequest request;
  *request.mutable_snapshot() = snapshot;
  const auto stream = connection_->fleet->PushSnapshots(&context);
  stream->WriteLast(request, {});
  v1::PushSnapshotsResponse receipt;
  const bool acknowledged = stream->Read(&receipt);
  const grpc::Status ending = stream->Finish();
  if (acknowledged) return receipt;
  return connection_->Explain(ending.ok() ? grpc::Status(grpc::UNAVAILABLE, "it sent no receipt")
                                          : ending);
}

absl::StatusOr<v1::ListArraysResponse> Client::ListArrays(
    const v1::ListArraysRequest& request) const {
  return connection_->Call(&FleetStub::ListArrays, request);
}

absl::StatusOr<v1::GetAdviceResponse> Client::GetAdvice(const v1::GetAdviceRequest& request) const {
  return connection_->Call(&FleetStub::GetAdvice, request);
}

absl::Status Client::Watch(
    const v1::WatchAdviceRequest& request,
    const std::function<absl::Status(const v1::WatchAdviceResponse&)>& show) const {
  grpc::ClientContext context;
  connection_->Sign(context);
  const auto stream = connection_->fleet->WatchAdvice(&context, request);
  absl::Status status;
  for (v1::WatchAdviceResponse news; status.ok() && stream->Read(&news);) status = show(news);
  if (!status.ok()) context.TryCancel();
  status.Update(connection_->Explain(stream->Finish()));
  return status;
}

absl::StatusOr<v1::DeleteHostResponse> Client::DeleteHost(
    const v1::DeleteHostRequest& request) const {
  return connection_->Call(&FleetStub::DeleteHost, request);
}

}  // namespace stripewise::server
