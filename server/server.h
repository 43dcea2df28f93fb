// The daemon: our services on a gRPC server of their own, with health, reflection, metrics and
// HTTP.

#ifndef STRIPEWISE_SERVER_SERVER_H_
#define STRIPEWISE_SERVER_SERVER_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "report/reword.h"
#include "server/access.h"
#include "server/address.h"
#include "server/fleet_options.h"

namespace stripewise::server {

struct ServerOptions {
  // As ParseAddress accepts it. Port 0 takes any free port.
  std::string address = kDefaultAddress;
  // Serves other hosts although they need not prove who they are over TLS.
  bool allow_unauthenticated_remote = false;
  AccessOptions access{};
  // Without a state folder there is no FleetService.
  FleetOptions fleet{};
  // HOST:PORT, or a port on loopback. When empty, there are no metrics.
  std::string metrics_address{};
  // The same for JSON and the pages.
  std::string http_address{};
  // What else a request's Host header may name, such as a proxy.
  std::vector<std::string> http_hosts{};
  // The origins whose pages may call.
  std::vector<std::string> http_origins{};
  // How the pages name what their reader can set.
  report::Reword reword = report::AsWritten;
  // 0 leaves GateOptions' own.
  int max_calls = 0;
  std::int64_t max_request_bytes = 0;
};

// The address that a server with these options would listen on. Opens nothing. Gives
// kInvalidArgument for a malformed address, and for one that strangers could use.
absl::StatusOr<Address> ListenAddress(const ServerOptions& options);

// Serves on gRPC's threads from Start until it is destroyed.
class Server {
 public:
  // Bad options are kInvalidArgument, naming the flag or file, and an address that cannot be had
  // is kUnavailable.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);

  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  // Refuses new calls, gives those under way a few seconds to be answered, and then cancels them.
  ~Server();

  // With the ports that were chosen, if the options asked for any.
  std::string address() const;
  std::string metrics_address() const;
  // Such as "http://127.0.0.1:8080", or empty.
  std::string http_url() const;

 private:
  struct State;  // Keeps gRPC's headers, which are slow to compile, out of this one.

  explicit Server(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_SERVER_H_
