#include "server/advisor_service.h"

#include "api/methods.h"
#include "server/reply.h"

namespace stripewise::server {

grpc::Status AdvisorService::Answer(grpc::ServerContext* context,
                                    const google::protobuf::Message& request,
                                    google::protobuf::Message& response) {
  const api::Method& method = api::MethodOf(request);
  return gate_->Pass(method.name, Gate::Kind::kQuery, *context, [&] {
    return method.answer(request, {.progress = UntilCancelled(context)}, response);
  });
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
