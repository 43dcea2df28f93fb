#include "server/advisor_service.h"

#include <utility>

#include "api/methods.h"
#include "server/grpc_call.h"

namespace stripewise::server {

AdvisorService::AdvisorService(std::shared_ptr<Gate> gate) : gate_(std::move(gate)) {
  // service.proto has no message, so a static link would leave its descriptors out.
  [[maybe_unused]] const void* volatile linked =
      &descriptor_table_stripewise_2fv1_2fservice_2eproto;
  for (const calls::Route& route : calls::AdvisorRoutes()) {
    MarkMethodStreamed(IndexOf(v1::AdvisorService::service_full_name(), route.method.name),
                       NewHandler([this, route](grpc::ServerContext& context, ByteStream& stream) {
                         return GrpcCall(*gate_, context).Answer(route, stream);
                       }));
  }
}

grpc::Status AdvisorService::Answer(grpc::ServerContext* context,
                                    const google::protobuf::Message& request,
                                    google::protobuf::Message& response) {
  return GrpcCall(*gate_, *context)
      .Answer(calls::RouteNamed(calls::AdvisorRoutes(), api::MethodOf(request).name), request,
              response);
}

grpc::Status AdvisorService::Advise(grpc::ServerContext* context, const v1::AdviseRequest* request,
                                    v1::AdviseResponse* response) {
  return Answer(context, *request, *response);
}

grpc::Status AdvisorService::Predict(grpc::ServerContext* context,
                                     const v1::PredictRequest* request,
                                     v1::PredictResponse* response) {
  return Answer(context, *request, *response);
}

grpc::Status AdvisorService::Calibrate(grpc::ServerContext* context,
                                       const v1::CalibrateRequest* request,
                                       v1::CalibrateResponse* response) {
  return Answer(context, *request, *response);
}

grpc::Status AdvisorService::Solve(grpc::ServerContext* context, const v1::SolveRequest* request,
                                   v1::SolveResponse* response) {
  return Answer(context, *request, *response);
}

grpc::Status AdvisorService::Plan(grpc::ServerContext* context, const v1::PlanRequest* request,
                                  v1::PlanResponse* response) {
  return Answer(context, *request, *response);
}

grpc::Status AdvisorService::Scale(grpc::ServerContext* context, const v1::ScaleRequest* request,
                                   v1::ScaleResponse* response) {
  return Answer(context, *request, *response);
}

grpc::Status AdvisorService::Compare(grpc::ServerContext* context,
                                     const v1::CompareRequest* request,
                                     v1::CompareResponse* response) {
  return Answer(context, *request, *response);
}

}  // namespace stripewise::server
