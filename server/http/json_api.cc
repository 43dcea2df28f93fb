#include "server/http/json_api.h"

#include <chrono>
#include <memory>
#include <vector>

#include "absl/strings/str_cat.h"
#include "api/json.h"
#include "api/openapi.h"
#include "base/status_macros.h"
#include "base/strings.h"
#include "server/calls/request_size.h"
#include "server/fleet/routes.h"

namespace stripewise::server::http {
namespace {

constexpr char kJsonType[] = "application/json";
// Proxies close a stream that is silent for a minute or so.
constexpr std::chrono::seconds kBetweenHeartbeats{15};

std::string ErrorJson(const absl::Status& status, int code) {
  return absl::StrCat(R"({"error":{"code":)", code, R"(,"status":)",
                      api::JsonText(absl::StatusCodeToString(status.code())), R"(,"message":)",
                      api::JsonText(std::string(status.message())), "}}\n");
}

absl::Status AnswerRoute(const calls::Route& route, const Visit& visit) {
  return visit.Pass(route.method, [&](calls::Call& call) -> absl::Status {
    const std::unique_ptr<google::protobuf::Message> request(route.request.New());
    {
      ASSIGN_OR_RETURN(const std::string json, visit.ReadBody(call));
      RETURN_IF_ERROR(call.Reserve(calls::DecodedBytesOfJson(json)));
      if (!Trim(json).empty()) RETURN_IF_ERROR(api::FromJson(json, *request));
    }
    const std::unique_ptr<google::protobuf::Message> response(route.response.New());
    RETURN_IF_ERROR(route.answer(*request, call, *response));
    ASSIGN_OR_RETURN(visit.exchange().body, api::ToJson(*response, api::JsonLayout::kIndented));
    return absl::OkStatus();
  });
}

bool CheckMethod(const char* wanted, Exchange& exchange) {
  if (exchange.method == wanted) return true;
  const absl::Status wrong =
      absl::InvalidArgumentError(absl::StrCat("use ", wanted, " on this path"));
  exchange.status = 405;
  exchange.body = ErrorJson(wrong, exchange.status);
  exchange.answer_headers.emplace("Allow", wanted);
  return false;
}

}  // namespace

JsonApi::JsonApi(fleet::Fleet* fleet)
    : fleet_(fleet), description_(api::OpenApi(fleet != nullptr)) {
  for (const auto& routes :
       {calls::AdvisorRoutes(),
        fleet != nullptr ? fleet::FleetRoutes(*fleet) : std::vector<calls::Route>()}) {
    for (const calls::Route& route : routes) routes_.emplace(api::PathOf(route.method.name), route);
  }
}

void JsonApi::Refuse(const absl::Status& status, Exchange& exchange) {
  exchange.status = HttpStatusOf(status.code());
  exchange.content_type = kJsonType;
  exchange.body = ErrorJson(status, exchange.status);
  if (absl::IsUnauthenticated(status))
    exchange.answer_headers.emplace("WWW-Authenticate", "Bearer");
}

void JsonApi::Answer(const Visit& visit) const {
  Exchange& exchange = visit.exchange();
  exchange.content_type = kJsonType;
  absl::Status status;
  if (const auto route = routes_.find(exchange.path); route != routes_.end()) {
    if (!CheckMethod("POST", exchange)) return;
    status = exchange.query.empty()
                 ? AnswerRoute(route->second, visit)
                 : absl::InvalidArgumentError("give the request's fields in the body, as JSON");
  } else if (fleet_ != nullptr && exchange.path == api::PathOf(fleet::kWatchMethod.name)) {
    if (CheckMethod("GET", exchange)) status = Watch(visit);
  } else if (exchange.path == "/v1/openapi.json") {
    if (CheckMethod("GET", exchange)) exchange.body = description_;
  } else {
    status = absl::NotFoundError(
        absl::StrCat("no such method; /v1/openapi.json lists them",
                     fleet_ == nullptr ? ", and those of the fleet need `state_folder`" : ""));
  }
  if (!status.ok()) Refuse(status, exchange);
}

absl::Status JsonApi::Watch(const Visit& visit) const {
  Exchange& exchange = visit.exchange();
  if (exchange.query.size() > exchange.query.count("name"))
    return absl::InvalidArgumentError("the only parameter is name");
  return visit.Pass(fleet::kWatchMethod, [&](calls::Call& call) {
    v1::WatchAdviceRequest request;
    request.set_name(exchange.Parameter("name"));
    bool begun = false;
    auto heartbeat_due = std::chrono::steady_clock::now() +
                         (request.name().empty() ? std::chrono::seconds() : kBetweenHeartbeats);
    const auto send = [&](const std::string& text) {
      begun = true;
      exchange.content_type = "text/event-stream";
      heartbeat_due = std::chrono::steady_clock::now() + kBetweenHeartbeats;
      return exchange.stream(text);
    };
    absl::Status end = fleet_->Watch(
        request,
        [&, go_on = call.Progress()](double done) {
          return go_on(done) && (std::chrono::steady_clock::now() < heartbeat_due || send(":\n\n"));
        },
        [&](const v1::WatchAdviceResponse& news) {
          const absl::StatusOr<std::string> json = api::ToJson(news, api::JsonLayout::kOneLine);
          return json.ok() && send(absl::StrCat("data: ", *json, "\n"));
        });
    // "error" is the name of a browser's own event.
    if (begun)
      send(absl::StrCat("event: end\ndata: ", ErrorJson(end, HttpStatusOf(end.code())), "\n"));
    return end;
  });
}

}  // namespace stripewise::server::http
