// The methods that give one answer to each request, as every transport of the server sees them.

#ifndef STRIPEWISE_SERVER_CALLS_ROUTES_H_
#define STRIPEWISE_SERVER_CALLS_ROUTES_H_

#include <functional>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "server/calls/lanes.h"

namespace stripewise::server::calls {

struct Route {
  Method method;
  // Empty messages of its types.
  const google::protobuf::Message& request;
  const google::protobuf::Message& response;
  // Both messages must be of those types. It may take the request apart. Thread-safe.
  std::function<absl::Status(google::protobuf::Message& request, Call& call,
                             google::protobuf::Message& response)>
      answer;
};

// Those of api/methods.h.
std::vector<Route> AdvisorRoutes();

// There must be one.
const Route& RouteNamed(const std::vector<Route>& routes, std::string_view name);

}  // namespace stripewise::server::calls

#endif  // STRIPEWISE_SERVER_CALLS_ROUTES_H_
