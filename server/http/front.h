// The server's HTTP side: JSON for consoles, and pages for people.

#ifndef STRIPEWISE_SERVER_HTTP_FRONT_H_
#define STRIPEWISE_SERVER_HTTP_FRONT_H_

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/address.h"
#include "server/http/json_api.h"
#include "server/http/listener.h"
#include "server/http/pages.h"
#include "server/http/site_guard.h"

namespace stripewise::server::http {

struct FrontOptions {
  Address address;
  std::vector<std::string> hosts{};
  std::vector<std::string> origins{};
  report::Reword reword = report::AsWritten;
};

// Serves on threads of its own from Start until it is destroyed.
class Front {
 public:
  // The others must outlive it. `fleet` may be null.
  static absl::StatusOr<std::unique_ptr<Front>> Start(const FrontOptions& options,
                                                      const Admission& admission,
                                                      calls::Lanes& lanes, fleet::Fleet* fleet);

  // Takes no more requests. Destroying it then gives those under way the rest of this time.
  void Drain(std::chrono::seconds patience) { listener_->Drain(patience); }

  const std::string& url() const { return url_; }

 private:
  Front(SiteGuard guard, const Admission& admission, calls::Lanes& lanes, fleet::Fleet* fleet,
        const report::Reword& reword);

  void Handle(Exchange& exchange) const;

  const SiteGuard guard_;
  const Admission& admission_;
  calls::Lanes& lanes_;
  const Pages pages_;
  const JsonApi api_;
  std::string url_;
  Protocol protocol_;
  std::unique_ptr<Listener> listener_;  // Last, since its threads use the others.
};

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_FRONT_H_
