#include "server/server.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/access.h"
#include "server/advisor_service.h"
#include "server/fleet_service.h"
#include "server/grpc_access.h"
#include "server/http/front.h"
#include "server/metrics.h"
#include "server/reflection.h"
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

// Absent for "".
absl::StatusOr<std::optional<Address>> PortAddress(const char* field, const std::string& text) {
  if (text.empty()) return std::nullopt;
  const bool is_port = std::ranges::all_of(text, absl::ascii_isdigit);
  const absl::StatusOr<Address> address = ParseAddress(is_port ? "127.0.0.1:" + text : text);
  if (address.ok() && !address->is_unix_socket()) return *address;
  return absl::InvalidArgumentError(absl::StrCat(field, ": give PORT or HOST:PORT"));
}

absl::Status CheckProtected(const char* field, const Address& address,
                            const ServerOptions& options) {
  const AccessOptions& access = options.access;
  const bool checks_clients = !access.client_ca_file.empty() || !access.token_file.empty() ||
                              !access.read_token_file.empty() || !access.host_tokens_file.empty();
  if (IsLocal(address) || options.allow_unauthenticated_remote ||
      (checks_clients && !access.certificate_file.empty()))
    return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      field, ": ", address.ToString(),
      " is not a loopback address; give `certificate_file` and `key_file` with `client_ca_file` "
      "or `token_file`, or pass `allow_unauthenticated_remote`"));
}

void Configure(const GateOptions& limits, grpc::ServerBuilder& builder) {
  // By default a second server would share a busy port, and get some of the first one's calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kKeepaliveMilliseconds / 10);
  builder.SetMaxReceiveMessageSize(kLargestMessageBytes);
  // With fewer, gRPC starts and ends a thread for many a call.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, limits.max_calls);
  // Bounds the calls that have not reached the gate, too.
  grpc::ResourceQuota quota;
  quota.SetMaxThreads(5 * limits.max_calls + limits.max_pushers + limits.max_watchers);
  // For messages on their way in, and some 30 KB for each connection.
  quota.Resize(limits.max_request_bytes + (size_t{256} << 20U));
  builder.SetResourceQuota(quota);
}

}  // namespace

absl::StatusOr<Address> ListenAddress(const ServerOptions& options) {
  const absl::StatusOr<Address> address = ParseAddress(options.address);
  if (!address.ok())
    return absl::InvalidArgumentError(absl::StrCat("address: ", address.status().message()));
  RETURN_IF_ERROR(CheckProtected("address", *address, options));
  return *address;
}

// Each member outlives those below it, which use it.
struct Server::State {
  Admission admission;
  Address address;
  std::string metrics_address{};
  std::shared_ptr<Gate> gate{};
  std::unique_ptr<AdvisorService> advisor{};
  std::unique_ptr<FleetService> fleet{};
  Metrics metrics{};
  std::unique_ptr<http::Front> front{};
  std::unique_ptr<Reflection> reflection{};
  std::unique_ptr<grpc::Server> server{};
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  ASSIGN_OR_RETURN(const Address address, ListenAddress(options));
  ASSIGN_OR_RETURN(const auto metrics_address,
                   PortAddress("metrics_address", options.metrics_address));
  ASSIGN_OR_RETURN(const auto http_address, PortAddress("http_address", options.http_address));
  if (http_address) RETURN_IF_ERROR(CheckProtected("http_address", *http_address, options));
  ASSIGN_OR_RETURN(Admission admission, Admission::Load(options.access));
  if (address.is_unix_socket() && HasListener(address.socket_path)) return CannotListen(address);

  std::unique_ptr<State> state(new State{.admission = std::move(admission), .address = address});
  GateOptions rules = GateOptionsOf(state->admission);
  if (options.max_calls > 0) rules.max_calls = options.max_calls;
  if (options.max_request_bytes > 0) rules.max_request_bytes = options.max_request_bytes;
  if (metrics_address) rules.observe = std::bind_front(&Metrics::CountCall, &state->metrics);
  state->gate = std::make_shared<Gate>(rules);
  state->advisor = std::make_unique<AdvisorService>(state->gate);
  if (!options.fleet.state_folder.empty()) {
    ASSIGN_OR_RETURN(state->fleet, FleetService::Open(options.fleet, state->gate));
  }
  if (metrics_address) {
    const auto arrays = [fleet = state->fleet.get()] {
      return fleet ? fleet->Summaries() : std::vector<v1::ArraySummary>();
    };
    ASSIGN_OR_RETURN(const Address bound, state->metrics.Serve(*metrics_address, arrays));
    state->metrics_address = bound.ToString();
  }
  if (http_address) {
    ASSIGN_OR_RETURN(state->front,
                     http::Front::Start({.address = *http_address,
                                         .hosts = options.http_hosts,
                                         .origins = options.http_origins,
                                         .reword = options.reword},
                                        state->admission, *state->gate->lanes_,
                                        state->fleet ? state->fleet->fleet_.get() : nullptr));
  }

  grpc::EnableDefaultHealthCheckService(true);
  state->reflection = std::make_unique<Reflection>(state->fleet != nullptr);
  grpc::ServerBuilder builder;
  Configure(rules, builder);
  builder.AddListeningPort(address.ToString(), CredentialsOf(state->admission),
                           &state->address.port);
  builder.RegisterService(state->advisor.get());
  if (state->fleet) builder.RegisterService(state->fleet.get());
  state->reflection->AddTo(builder);
  state->server = builder.BuildAndStart();
  if (state->server == nullptr) return CannotListen(address);
  grpc::HealthCheckServiceInterface& health = *state->server->GetHealthCheckService();
  health.SetServingStatus(v1::AdvisorService::service_full_name(), true);
  if (state->fleet) health.SetServingStatus(v1::FleetService::service_full_name(), true);
  return std::unique_ptr<Server>(new Server(std::move(state)));
}

Server::Server(std::unique_ptr<State> state) : state_(std::move(state)) {}

Server::~Server() {
  state_->server->GetHealthCheckService()->Shutdown();
  if (state_->fleet) state_->fleet->Drain();
  if (state_->front) state_->front->Drain(kDrainTime);
  state_->server->Shutdown(std::chrono::system_clock::now() + kDrainTime);
}

std::string Server::address() const { return state_->address.ToString(); }

std::string Server::metrics_address() const { return state_->metrics_address; }

std::string Server::http_url() const { return state_->front ? state_->front->url() : ""; }

}  // namespace stripewise::server
