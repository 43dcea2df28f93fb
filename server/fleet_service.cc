#include "server/fleet_service.h"

#include <utility>

#include "base/status_macros.h"
#include "server/fleet/fleet.h"
#include "server/fleet/routes.h"
#include "server/grpc_call.h"

namespace stripewise::server {
namespace {

absl::StatusOr<bool> Receive(FleetService::PushStream& stream, calls::Call& /*call*/,
                             v1::PushSnapshotsRequest& request) {
  return stream.Read(&request);
}

bool Send(const v1::PushSnapshotsResponse& receipt, FleetService::PushStream& stream) {
  return stream.Write(receipt);
}

}  // namespace

absl::StatusOr<std::unique_ptr<FleetService>> FleetService::Open(const FleetOptions& options,
                                                                 std::shared_ptr<Gate> gate) {
  ASSIGN_OR_RETURN(auto opened, fleet::Fleet::Open(options));
  return std::unique_ptr<FleetService>(new FleetService(std::move(opened), std::move(gate)));
}

template <class Stream>
grpc::Status FleetService::TakePushes(grpc::ServerContext& context, Stream& stream) {
  const calls::Route route = calls::RouteNamed(fleet::FleetRoutes(*fleet_), "PushSnapshots");
  return GrpcCall(*gate_, context).Pass(route.method, [&](calls::Call& call) -> absl::Status {
    while (true) {
      v1::PushSnapshotsRequest request;
      std::unique_lock lock(mutex_);
      if (draining_) return absl::UnavailableError("the server is stopping");
      idle_pushers_.insert(&context);
      lock.unlock();
      const absl::StatusOr<bool> received = Receive(stream, call, request);
      lock.lock();
      idle_pushers_.erase(&context);
      lock.unlock();
      if (!received.value_or(false)) return received.status();
      v1::PushSnapshotsResponse receipt;
      RETURN_IF_ERROR(route.answer(request, call, receipt));
      call.Release();
      if (!Send(receipt, stream)) return absl::CancelledError("the pusher left");
    }
  });
}

FleetService::FleetService(std::unique_ptr<fleet::Fleet> fleet, std::shared_ptr<Gate> gate)
    : fleet_(std::move(fleet)), gate_(std::move(gate)) {
  const auto handle = [this](std::string_view method, const auto& handler) {
    MarkMethodStreamed(IndexOf(v1::FleetService::service_full_name(), method), NewHandler(handler));
  };
  for (const calls::Route& route : fleet::FleetRoutes(*fleet_)) {
    handle(route.method.name, [this, route](grpc::ServerContext& context, ByteStream& stream) {
      return route.method.lane == calls::Lane::kPush
                 ? TakePushes(context, stream)
                 : GrpcCall(*gate_, context).Answer(route, stream);
    });
  }
  handle(fleet::kWatchMethod.name, [this](grpc::ServerContext& context, ByteStream& stream) {
    return GrpcCall(*gate_, context).Pass(fleet::kWatchMethod, [&](calls::Call& call) {
      v1::WatchAdviceRequest request;
      RETURN_IF_ERROR(ReceiveOne(stream, call, request));
      return fleet_->Watch(request, call.Progress(),
                           [&](const v1::WatchAdviceResponse& news) { return Send(news, stream); });
    });
  });
}

FleetService::~FleetService() = default;

void FleetService::Drain() {
  fleet_->board().Close();
  const std::scoped_lock lock(mutex_);
  draining_ = true;
  for (grpc::ServerContext* context : idle_pushers_) context->TryCancel();
}

std::vector<v1::ArraySummary> FleetService::Summaries() const {
  std::vector<v1::ArraySummary> summaries;
  for (const fleet::Board::Entry& posting : fleet_->board().Entries())
    summaries.push_back(posting->summary);
  return summaries;
}

grpc::Status FleetService::Answer(std::string_view method, grpc::ServerContext* context,
                                  const google::protobuf::Message& request,
                                  google::protobuf::Message& response) {
  return GrpcCall(*gate_, *context)
      .Answer(calls::RouteNamed(fleet::FleetRoutes(*fleet_), method), request, response);
}

grpc::Status FleetService::PushSnapshots(grpc::ServerContext* context, PushStream* stream) {
  return TakePushes(*context, *stream);
}

grpc::Status FleetService::WatchAdvice(grpc::ServerContext* context,
                                       const v1::WatchAdviceRequest* request,
                                       grpc::ServerWriter<v1::WatchAdviceResponse>* writer) {
  return GrpcCall(*gate_, *context).Pass(fleet::kWatchMethod, [&](calls::Call& call) {
    return fleet_->Watch(*request, call.Progress(),
                         [&](const v1::WatchAdviceResponse& news) { return writer->Write(news); });
  });
}

grpc::Status FleetService::GetAccess(grpc::ServerContext* context,
                                     const v1::GetAccessRequest* request,
                                     v1::GetAccessResponse* response) {
  return Answer("GetAccess", context, *request, *response);
}

grpc::Status FleetService::ListArrays(grpc::ServerContext* context,
                                      const v1::ListArraysRequest* request,
                                      v1::ListArraysResponse* response) {
  return Answer("ListArrays", context, *request, *response);
}

grpc::Status FleetService::GetAdvice(grpc::ServerContext* context,
                                     const v1::GetAdviceRequest* request,
                                     v1::GetAdviceResponse* response) {
  return Answer("GetAdvice", context, *request, *response);
}

grpc::Status FleetService::GetHistory(grpc::ServerContext* context,
                                      const v1::GetHistoryRequest* request,
                                      v1::GetHistoryResponse* response) {
  return Answer("GetHistory", context, *request, *response);
}

grpc::Status FleetService::CalibrateArray(grpc::ServerContext* context,
                                          const v1::CalibrateArrayRequest* request,
                                          v1::CalibrateArrayResponse* response) {
  return Answer("CalibrateArray", context, *request, *response);
}

grpc::Status FleetService::GetModel(grpc::ServerContext* context,
                                    const v1::GetModelRequest* request,
                                    v1::GetModelResponse* response) {
  return Answer("GetModel", context, *request, *response);
}

grpc::Status FleetService::DeleteHost(grpc::ServerContext* context,
                                      const v1::DeleteHostRequest* request,
                                      v1::DeleteHostResponse* response) {
  return Answer("DeleteHost", context, *request, *response);
}

}  // namespace stripewise::server
