// What every call passes first: who may make it, and whether there is room for it.

#ifndef STRIPEWISE_SERVER_GATE_H_
#define STRIPEWISE_SERVER_GATE_H_

#include <atomic>
#include <functional>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/status.h"

namespace stripewise::server {

enum class Access { kNone, kRead, kWrite };

// Its functions are called on gRPC's threads, several at once.
struct GateOptions {
  // kNone gets UNAUTHENTICATED. When empty, every client may write.
  std::function<Access(const grpc::ServerContext&)> authorize = nullptr;
  // Told of each call as it ends, refused ones too.
  std::function<void(std::string_view method, absl::StatusCode code, double seconds)> observe =
      nullptr;
  // Calls under way past these get RESOURCE_EXHAUSTED. Each holds a thread.
  int max_calls = 32;
  int max_pushers = 4096;
  int max_watchers = 256;
};

// Thread-safe. Services that share a gate share its limits.
class Gate {
 public:
  explicit Gate(GateOptions options = {}) : options_(std::move(options)) {}

 private:
  friend class AdvisorService;
  friend class FleetService;

  // Streams have limits of their own, so that idle ones cannot crowd out queries or each other.
  enum class Kind { kQuery, kChange, kPush, kWatch };

  Access AccessOf(const grpc::ServerContext& context) const;

  // Runs `work` unless the call is refused.
  grpc::Status Pass(std::string_view method, Kind kind, const grpc::ServerContext& context,
                    const std::function<absl::Status()>& work);
  absl::Status Admit(Kind kind, const grpc::ServerContext& context,
                     const std::function<absl::Status()>& work);

  const GateOptions options_;
  std::atomic<int> calls_ = 0;
  std::atomic<int> pushers_ = 0;
  std::atomic<int> watchers_ = 0;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_GATE_H_
