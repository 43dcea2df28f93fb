// The library's functions as a gRPC service.

#ifndef STRIPEWISE_SERVER_ADVISOR_SERVICE_H_
#define STRIPEWISE_SERVER_ADVISOR_SERVICE_H_

#include <memory>

#include "server/gate.h"
#include "stripewise/v1/service.grpc.pb.h"

namespace stripewise::server {

// Stateless and thread-safe. Any gRPC server can take it, through ServerBuilder::RegisterService;
// it must outlive that server.
class AdvisorService final : public v1::AdvisorService::Service {
 public:
  explicit AdvisorService(std::shared_ptr<Gate> gate = std::make_shared<Gate>());

  grpc::Status Advise(grpc::ServerContext* context, const v1::AdviseRequest* request,
                      v1::AdviseResponse* response) override;
  grpc::Status Predict(grpc::ServerContext* context, const v1::PredictRequest* request,
                       v1::PredictResponse* response) override;
  grpc::Status Calibrate(grpc::ServerContext* context, const v1::CalibrateRequest* request,
                         v1::CalibrateResponse* response) override;
  grpc::Status Solve(grpc::ServerContext* context, const v1::SolveRequest* request,
                     v1::SolveResponse* response) override;
  grpc::Status Plan(grpc::ServerContext* context, const v1::PlanRequest* request,
                    v1::PlanResponse* response) override;
  grpc::Status Scale(grpc::ServerContext* context, const v1::ScaleRequest* request,
                     v1::ScaleResponse* response) override;
  grpc::Status Compare(grpc::ServerContext* context, const v1::CompareRequest* request,
                       v1::CompareResponse* response) override;

 private:
  grpc::Status Answer(grpc::ServerContext* context, const google::protobuf::Message& request,
                      google::protobuf::Message& response);

  const std::shared_ptr<Gate> gate_;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_ADVISOR_SERVICE_H_
