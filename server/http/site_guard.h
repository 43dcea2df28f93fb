// Keeps other web sites from using a visitor's browser to reach the server.

#ifndef STRIPEWISE_SERVER_HTTP_SITE_GUARD_H_
#define STRIPEWISE_SERVER_HTTP_SITE_GUARD_H_

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/http/exchange.h"

namespace stripewise::server::http {

class SiteGuard {
 public:
  // `certifies` tells the names that the server's certificate has. A malformed origin is
  // kInvalidArgument.
  static absl::StatusOr<SiteGuard> Create(const std::vector<std::string>& hosts,
                                          const std::vector<std::string>& origins,
                                          std::function<bool(const std::string&)> certifies);

  // kPermissionDenied for a Host that is not ours, as after DNS rebinding, and for another origin
  // that was not allowed. For one that was, adds the headers that say so.
  absl::Status Check(Exchange& exchange) const;

 private:
  SiteGuard() = default;

  bool IsOurs(const std::string& host) const;

  std::set<std::string> hosts_;
  std::set<std::string> origins_;
  std::function<bool(const std::string&)> certifies_;
};

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_SITE_GUARD_H_
