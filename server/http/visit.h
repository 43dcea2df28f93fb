// An exchange on its way through the gate.

#ifndef STRIPEWISE_SERVER_HTTP_VISIT_H_
#define STRIPEWISE_SERVER_HTTP_VISIT_H_

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "server/access.h"
#include "server/calls/lanes.h"
#include "server/http/exchange.h"

namespace stripewise::server::http {

class Visit {
 public:
  Visit(Exchange& exchange, const Admission& admission, calls::Lanes& lanes)
      : exchange_(exchange), admission_(admission), lanes_(lanes) {}

  // Runs `work` unless the call is refused. The token is a bearer's, or the password that a browser
  // asked its user for.
  absl::Status Pass(const calls::Method& method,
                    const std::function<absl::Status(calls::Call&)>& work) const;

  absl::StatusOr<std::string> ReadBody(calls::Call& call) const;

  Exchange& exchange() const { return exchange_; }

 private:
  Exchange& exchange_;
  const Admission& admission_;
  calls::Lanes& lanes_;
};

// As google/rpc/code.proto maps them.
int HttpStatusOf(absl::StatusCode code);

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_VISIT_H_
