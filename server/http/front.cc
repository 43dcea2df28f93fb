#include "server/http/front.h"

#include <utility>

#include "base/status_macros.h"

namespace stripewise::server::http {

absl::StatusOr<std::unique_ptr<Front>> Front::Start(const FrontOptions& options,
                                                    const Admission& admission, calls::Lanes& lanes,
                                                    fleet::Fleet* fleet) {
  ASSIGN_OR_RETURN(const TlsContext tls, TlsContextOf(admission));
  std::vector<std::string> hosts = options.hosts;
  hosts.push_back(options.address.host);
  ASSIGN_OR_RETURN(SiteGuard guard,
                   SiteGuard::Create(hosts, options.origins, [tls](const std::string& host) {
                     return tls != nullptr && Certifies(*tls, host);
                   }));
  std::unique_ptr<Front> front(
      new Front(std::move(guard), admission, lanes, fleet, options.reword));
  ASSIGN_OR_RETURN(front->listener_, Listener::Start(options.address, tls, front->protocol_));
  Address bound = options.address;
  bound.port = front->listener_->port();
  front->url_ = (tls == nullptr ? "http://" : "https://") + bound.ToString();
  return front;
}

Front::Front(SiteGuard guard, const Admission& admission, calls::Lanes& lanes, fleet::Fleet* fleet,
             const report::Reword& reword)
    : guard_(std::move(guard)),
      admission_(admission),
      lanes_(lanes),
      pages_(fleet, reword),
      api_(fleet),
      protocol_([this](Exchange& exchange) { Handle(exchange); }) {}

void Front::Handle(Exchange& exchange) const {
  exchange.answer_headers = {{"Cache-Control", "no-store"},
                             {"Content-Security-Policy",
                              "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; "
                              "base-uri 'none'; frame-ancestors 'none'"},
                             // With none at all, a browser would not name a form's origin either.
                             {"Referrer-Policy", "same-origin"},
                             {"X-Content-Type-Options", "nosniff"}};
  const bool wants_json = exchange.path.starts_with("/v1/");
  const Visit visit(exchange, admission_, lanes_);
  if (const absl::Status refusal = guard_.Check(exchange); !refusal.ok()) {
    wants_json ? JsonApi::Refuse(refusal, exchange) : pages_.Refuse(refusal, exchange);
  } else if (exchange.method == "OPTIONS") {
    exchange.status = 204;
  } else if (wants_json) {
    api_.Answer(visit);
  } else {
    pages_.Answer(visit);
  }
}

}  // namespace stripewise::server::http
