// gRPC's reflection, behind limits. It needs no token, and by itself it would parse and echo a
// request of any size, and give each idle stream a thread.

#ifndef STRIPEWISE_SERVER_REFLECTION_H_
#define STRIPEWISE_SERVER_REFLECTION_H_

#include <memory>

#include "grpcpp/channel.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/grpc_call.h"
#include "stripewise/v1/fleet.grpc.pb.h"
#include "stripewise/v1/service.grpc.pb.h"

namespace stripewise::server {

// Relays to a second server in this process, which listens nowhere and takes only small requests.
class Reflection final : public grpc::Service {
 public:
  explicit Reflection(bool has_fleet);

  // Takes the place of the builder's own. It must outlive the server.
  void AddTo(grpc::ServerBuilder& builder);

 private:
  grpc::Status Relay(const char* method, ByteStream& stream);

  // Only for their names.
  v1::AdvisorService::Service advisor_;
  v1::FleetService::Service fleet_;
  std::unique_ptr<grpc::Server> inner_;
  std::shared_ptr<grpc::Channel> channel_;
  calls::Pool streams_;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_REFLECTION_H_
