// What every call passes first: who may make it, and whether there is room for it.

#ifndef STRIPEWISE_SERVER_GATE_H_
#define STRIPEWISE_SERVER_GATE_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/status.h"
#include "server/rights.h"

namespace stripewise::server {

namespace calls {
class Lanes;
}

// Its functions are called on gRPC's threads, several at once.
struct GateOptions {
  // kNone gets UNAUTHENTICATED. When empty, every client may write.
  std::function<Access(const grpc::ServerContext&)> authorize = nullptr;
  // Told of each call as it ends, refused ones too.
  std::function<void(std::string_view method, absl::StatusCode code, double seconds)> observe =
      nullptr;
  // Calls under way past these get RESOURCE_EXHAUSTED. Each holds a thread. max_calls holds
  // separately for calculations, for a host's advice or history, and for the other calls.
  int max_calls = 32;
  int max_pushers = 10'000;
  int max_watchers = 256;
  // The memory that the requests of calculations may take together once they are parsed, and as
  // much again for pushes. A request that does not fit gets RESOURCE_EXHAUSTED.
  std::int64_t max_request_bytes = std::int64_t{512} << 20;
  // Whether a client that may write may write this host. When empty, it may write any.
  std::function<bool(const grpc::ServerContext&, const std::string& host)> may_write_host = nullptr;
};

// Thread-safe. Services that share a gate share its limits. A call is refused before its request
// is read.
class Gate {
 public:
  explicit Gate(GateOptions options = {});
  ~Gate();

 private:
  friend class GrpcCall;
  friend class Server;

  const GateOptions options_;
  const std::unique_ptr<calls::Lanes> lanes_;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_GATE_H_
