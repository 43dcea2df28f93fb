// The history of many hosts, and the advice on it, as a gRPC service.

#ifndef STRIPEWISE_SERVER_FLEET_SERVICE_H_
#define STRIPEWISE_SERVER_FLEET_SERVICE_H_

#include <memory>
#include <mutex>
#include <set>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/fleet_options.h"
#include "server/gate.h"
#include "stripewise/v1/fleet.grpc.pb.h"

namespace stripewise::server {

namespace fleet {
class Fleet;
}

// Thread-safe. Any gRPC server can take it, through ServerBuilder::RegisterService; it must outlive
// that server. It runs two threads of its own, which refresh the advice.
class FleetService final : public v1::FleetService::Service {
 public:
  using PushStream = grpc::ServerReaderWriter<v1::PushSnapshotsResponse, v1::PushSnapshotsRequest>;

  // A database from a newer release gets kFailedPrecondition, and stays as it is.
  static absl::StatusOr<std::unique_ptr<FleetService>> Open(
      const FleetOptions& options, std::shared_ptr<Gate> gate = std::make_shared<Gate>());
  ~FleetService() override;

  // Ends the streams, each after the snapshot in hand. Call it before the server's Shutdown, which
  // would wait for them.
  void Drain();

  // Of every array that has been advised on, for metrics.
  std::vector<v1::ArraySummary> Summaries() const;

  grpc::Status GetAccess(grpc::ServerContext* context, const v1::GetAccessRequest* request,
                         v1::GetAccessResponse* response) override;
  grpc::Status PushSnapshots(grpc::ServerContext* context, PushStream* stream) override;
  grpc::Status ListArrays(grpc::ServerContext* context, const v1::ListArraysRequest* request,
                          v1::ListArraysResponse* response) override;
  grpc::Status GetAdvice(grpc::ServerContext* context, const v1::GetAdviceRequest* request,
                         v1::GetAdviceResponse* response) override;
  grpc::Status WatchAdvice(grpc::ServerContext* context, const v1::WatchAdviceRequest* request,
                           grpc::ServerWriter<v1::WatchAdviceResponse>* writer) override;
  grpc::Status GetHistory(grpc::ServerContext* context, const v1::GetHistoryRequest* request,
                          v1::GetHistoryResponse* response) override;
  grpc::Status CalibrateArray(grpc::ServerContext* context,
                              const v1::CalibrateArrayRequest* request,
                              v1::CalibrateArrayResponse* response) override;
  grpc::Status GetModel(grpc::ServerContext* context, const v1::GetModelRequest* request,
                        v1::GetModelResponse* response) override;
  grpc::Status DeleteHost(grpc::ServerContext* context, const v1::DeleteHostRequest* request,
                          v1::DeleteHostResponse* response) override;

 private:
  friend class Server;

  FleetService(std::unique_ptr<fleet::Fleet> fleet, std::shared_ptr<Gate> gate);

  grpc::Status Answer(std::string_view method, grpc::ServerContext* context,
                      const google::protobuf::Message& request,
                      google::protobuf::Message& response);
  template <class Stream>
  grpc::Status TakePushes(grpc::ServerContext& context, Stream& stream);

  const std::unique_ptr<fleet::Fleet> fleet_;
  const std::shared_ptr<Gate> gate_;
  std::mutex mutex_;
  std::set<grpc::ServerContext*> idle_pushers_;
  bool draining_ = false;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_FLEET_SERVICE_H_
