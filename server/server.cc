#include "server/server.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/advisor_service.h"
#include "server/rpc.h"

namespace stripewise::server {
namespace {

constexpr std::chrono::seconds kDrainTime{5};

// gRPC replaces whatever socket is at a path, even one that another server still listens on.
bool HasListener(const std::string& socket_path) {
  sockaddr_un peer{};
  peer.sun_family = AF_UNIX;
  socket_path.copy(peer.sun_path, sizeof(peer.sun_path) - 1);
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (probe < 0) return false;
  const bool listening =
      connect(probe, reinterpret_cast<const sockaddr*>(&peer), sizeof(peer)) == 0 ||
      errno == EAGAIN;
  close(probe);
  return listening;
}

absl::Status CannotListen(const Address& address) {
  return absl::UnavailableError(absl::StrCat("cannot listen on ", address.ToString(),
                                             ": it is in use, missing or closed to this user"));
}

}  // namespace

absl::StatusOr<Address> ListenAddress(const ServerOptions& options) {
  ASSIGN_OR_RETURN(Address address, ParseAddress(options.address));
  if (!IsLocal(address) && !options.allow_unauthenticated_remote) {
    return absl::InvalidArgumentError(absl::StrCat(
        address.ToString(),
        " is not a loopback address, and the server has no authentication; listen on 127.0.0.1 "
        "or unix:PATH, or pass --allow-unauthenticated-remote"));
  }
  return address;
}

struct Server::State {
  Address address;
  AdvisorService service;
  std::unique_ptr<grpc::Server> server;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  ASSIGN_OR_RETURN(const Address address, ListenAddress(options));
  if (address.is_unix_socket() && HasListener(address.socket_path)) return CannotListen(address);

  auto state = std::make_unique<State>();
  state->address = address;
  grpc::ServerBuilder builder;
  // By default a second server would share a busy port, and get some of the first one's calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.SetMaxReceiveMessageSize(kLargestMessageBytes);
  builder.AddListeningPort(address.ToString(), grpc::InsecureServerCredentials(),
                           &state->address.port);
  builder.RegisterService(&state->service);
  state->server = builder.BuildAndStart();
  if (state->server == nullptr) return CannotListen(address);
  return std::unique_ptr<Server>(new Server(std::move(state)));
}

Server::Server(std::unique_ptr<State> state) : state_(std::move(state)) {}

Server::~Server() { state_->server->Shutdown(std::chrono::system_clock::now() + kDrainTime); }

std::string Server::address() const { return state_->address.ToString(); }

}  // namespace stripewise::server
