// A gRPC server for the advisor alone.

#ifndef STRIPEWISE_SERVER_SERVER_H_
#define STRIPEWISE_SERVER_SERVER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/address.h"

namespace stripewise::server {

struct ServerOptions {
  // As ParseAddress accepts it. Port 0 takes any free port.
  std::string address = "127.0.0.1:50551";
  // The server neither authenticates nor encrypts, so serving other hosts takes this opt-out.
  bool allow_unauthenticated_remote = false;
};

// The address that a server with these options would listen on. Opens nothing. Gives
// kInvalidArgument for a malformed address, and for one that is not local without the opt-out.
absl::StatusOr<Address> ListenAddress(const ServerOptions& options);

// Serves on gRPC's threads from Start until it is destroyed.
class Server {
 public:
  // Fails as ListenAddress does, or with kUnavailable when the address cannot be had.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);

  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  // Refuses new calls, gives those under way a few seconds to be answered, and then cancels them.
  ~Server();

  // With the port that was chosen, if the options asked for any.
  std::string address() const;

 private:
  struct State;  // Keeps gRPC's headers, which are slow to compile, out of this one.

  explicit Server(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_SERVER_H_
