#include "server/fleet/routes.h"

#include <type_traits>
#include <utility>

#include "base/status_macros.h"

namespace stripewise::server::fleet {
namespace {

using calls::Call;
using calls::Lane;

template <class Request, class Answer>
calls::Route RouteOf(calls::Method method, Answer answer) {
  using Response = typename std::invoke_result_t<Answer, Request&, Call&>::value_type;
  return {method, Request::default_instance(), Response::default_instance(),
          [answer](google::protobuf::Message& request, Call& call,
                   google::protobuf::Message& response) -> absl::Status {
            ASSIGN_OR_RETURN(static_cast<Response&>(response),
                             answer(static_cast<Request&>(request), call));
            return absl::OkStatus();
          }};
}

template <class Request, class HostOf, class Answer>
calls::Route WritingRouteOf(std::string_view name, Lane lane, HostOf host_of, Answer answer) {
  return RouteOf<Request>(
      {name, lane, /*writes=*/true},
      [=](Request& request, Call& call) -> std::invoke_result_t<Answer, Request&, Call&> {
        RETURN_IF_ERROR(call.CheckMayWrite(host_of(request)));
        return answer(request, call);
      });
}

absl::StatusOr<v1::GetAccessResponse> AccessOf(const v1::GetAccessRequest& /*request*/,
                                               const Call& call) {
  v1::GetAccessResponse response;
  response.set_may_write(call.access() == Access::kWrite);
  return response;
}

}  // namespace

std::vector<calls::Route> FleetRoutes(Fleet& fleet) {
  return {RouteOf<v1::GetAccessRequest>({"GetAccess"}, AccessOf),
          RouteOf<v1::ListArraysRequest>(
              {"ListArrays"}, [&](auto& request, Call& /*call*/) { return fleet.List(request); }),
          RouteOf<v1::GetAdviceRequest>(
              {"GetAdvice", Lane::kAdvice},
              [&](auto& request, Call& call) { return fleet.Advice(request, call.Progress()); }),
          RouteOf<v1::GetHistoryRequest>(
              {"GetHistory", Lane::kAdvice},
              [&](auto& request, Call& call) { return fleet.History(request, call.Progress()); }),
          RouteOf<v1::GetModelRequest>(
              {"GetModel"}, [&](auto& request, Call& /*call*/) { return fleet.Model(request); }),
          WritingRouteOf<v1::PushSnapshotsRequest>(
              "PushSnapshots", Lane::kPush,
              [](auto& request) { return request.snapshot().host_name(); },
              [&](auto& request, Call& /*call*/) { return fleet.Push(std::move(request)); }),
          WritingRouteOf<v1::CalibrateArrayRequest>(
              "CalibrateArray", Lane::kWork,
              [](auto& request) { return history::HostOf(request.name()); },
              [&](auto& request, Call& call) { return fleet.Calibrate(request, call.Progress()); }),
          WritingRouteOf<v1::DeleteHostRequest>(
              "DeleteHost", Lane::kRead, [](auto& request) { return request.host_name(); },
              [&](auto& request, Call& /*call*/) { return fleet.Delete(request); })};
}

}  // namespace stripewise::server::fleet
