#include "server/calls/routes.h"

#include <algorithm>

#include "api/methods.h"

namespace stripewise::server::calls {

std::vector<Route> AdvisorRoutes() {
  std::vector<Route> routes;
  for (const api::Method& method : api::Methods()) {
    routes.push_back({{method.name, Lane::kWork},
                      method.request,
                      method.response,
                      [&method](google::protobuf::Message& request, Call& call,
                                google::protobuf::Message& response) {
                        return method.answer(request, {.progress = call.Progress()}, response);
                      }});
  }
  return routes;
}

const Route& RouteNamed(const std::vector<Route>& routes, std::string_view name) {
  return *std::ranges::find(routes, name, [](const Route& route) { return route.method.name; });
}

}  // namespace stripewise::server::calls
