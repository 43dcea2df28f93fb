#include "server/fleet_service.h"

#include <utility>

#include "base/status_macros.h"
#include "server/fleet/fleet.h"
#include "server/reply.h"

namespace stripewise::server {

absl::StatusOr<std::unique_ptr<FleetService>> FleetService::Open(const FleetOptions& options,
                                                                 std::shared_ptr<Gate> gate) {
  ASSIGN_OR_RETURN(auto opened, fleet::Fleet::Open(options));
  return std::unique_ptr<FleetService>(new FleetService(std::move(opened), std::move(gate)));
}

FleetService::FleetService(std::unique_ptr<fleet::Fleet> fleet, std::shared_ptr<Gate> gate)
    : fleet_(std::move(fleet)), gate_(std::move(gate)) {}

FleetService::~FleetService() = default;

void FleetService::Drain() {
  fleet_->board().Close();
  const std::scoped_lock lock(mutex_);
  draining_ = true;
  for (grpc::ServerContext* context : idle_pushers_) context->TryCancel();
}

std::vector<v1::ArraySummary> FleetService::Summaries() const {
  return fleet_->board().Summaries();
}

absl::StatusOr<bool> FleetService::Receive(grpc::ServerContext& context, PushStream& stream,
                                           v1::PushSnapshotsRequest& request) {
  std::unique_lock lock(mutex_);
  if (draining_) return absl::UnavailableError("the server is stopping");
  idle_pushers_.insert(&context);
  lock.unlock();
  const bool received = stream.Read(&request);
  lock.lock();
  idle_pushers_.erase(&context);
  return received;
}

grpc::Status FleetService::GetAccess(grpc::ServerContext* context,
                                     const v1::GetAccessRequest* /*request*/,
                                     v1::GetAccessResponse* response) {
  return gate_->Pass("GetAccess", Gate::Kind::kQuery, *context, [&] {
    response->set_may_write(gate_->AccessOf(*context) == Access::kWrite);
    return absl::OkStatus();
  });
}

grpc::Status FleetService::PushSnapshots(grpc::ServerContext* context, PushStream* stream) {
  return gate_->Pass("PushSnapshots", Gate::Kind::kPush, *context, [&]() -> absl::Status {
    while (true) {
      v1::PushSnapshotsRequest request;
      ASSIGN_OR_RETURN(const bool received, Receive(*context, *stream, request));
      if (!received) return absl::OkStatus();
      ASSIGN_OR_RETURN(const v1::PushSnapshotsResponse receipt, fleet_->Push(std::move(request)));
      if (!stream->Write(receipt)) return absl::CancelledError("the pusher left");
    }
  });
}

grpc::Status FleetService::ListArrays(grpc::ServerContext* context,
                                      const v1::ListArraysRequest* request,
                                      v1::ListArraysResponse* response) {
  return gate_->Pass("ListArrays", Gate::Kind::kQuery, *context,
                     [&] { return Reply(fleet_->List(*request), response); });
}

grpc::Status FleetService::GetAdvice(grpc::ServerContext* context,
                                     const v1::GetAdviceRequest* request,
                                     v1::GetAdviceResponse* response) {
  return gate_->Pass("GetAdvice", Gate::Kind::kQuery, *context, [&] {
    return Reply(fleet_->Advice(*request, UntilCancelled(context)), response);
  });
}

grpc::Status FleetService::WatchAdvice(grpc::ServerContext* context,
                                       const v1::WatchAdviceRequest* request,
                                       grpc::ServerWriter<v1::WatchAdviceResponse>* writer) {
  return gate_->Pass("WatchAdvice", Gate::Kind::kWatch, *context, [&] {
    return fleet_->Watch(*request, UntilCancelled(context),
                         [&](const v1::WatchAdviceResponse& news) { return writer->Write(news); });
  });
}

grpc::Status FleetService::GetHistory(grpc::ServerContext* context,
                                      const v1::GetHistoryRequest* request,
                                      v1::GetHistoryResponse* response) {
  return gate_->Pass("GetHistory", Gate::Kind::kQuery, *context,
                     [&] { return Reply(fleet_->History(*request), response); });
}

grpc::Status FleetService::CalibrateArray(grpc::ServerContext* context,
                                          const v1::CalibrateArrayRequest* request,
                                          v1::CalibrateArrayResponse* response) {
  return gate_->Pass("CalibrateArray", Gate::Kind::kChange, *context, [&] {
    return Reply(fleet_->Calibrate(*request, UntilCancelled(context)), response);
  });
}

grpc::Status FleetService::GetModel(grpc::ServerContext* context,
                                    const v1::GetModelRequest* request,
                                    v1::GetModelResponse* response) {
  return gate_->Pass("GetModel", Gate::Kind::kQuery, *context,
                     [&] { return Reply(fleet_->Model(*request), response); });
}

grpc::Status FleetService::DeleteHost(grpc::ServerContext* context,
                                      const v1::DeleteHostRequest* request,
                                      v1::DeleteHostResponse* response) {
  return gate_->Pass("DeleteHost", Gate::Kind::kChange, *context,
                     [&] { return Reply(fleet_->Delete(*request), response); });
}

}  // namespace stripewise::server
