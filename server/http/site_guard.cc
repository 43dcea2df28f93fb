#include "server/http/site_guard.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "base/strings.h"
#include "re2/re2.h"

namespace stripewise::server::http {
namespace {

// Empty unless it is a host, with or without a port.
std::string HostIn(const std::string& authority) {
  static const RE2& form = *new RE2(R"((\[[0-9a-f:.]+\]|[a-z0-9_.-]+?)\.?(?::\d+)?)");
  std::string host;
  RE2::FullMatch(Lower(authority), form, &host);
  return host;
}

// What follows the scheme, or "".
std::string AuthorityOf(const std::string& origin) {
  for (const std::string_view scheme : {"http://", "https://"}) {
    if (origin.starts_with(scheme)) return origin.substr(scheme.size());
  }
  return "";
}

}  // namespace

absl::StatusOr<SiteGuard> SiteGuard::Create(const std::vector<std::string>& hosts,
                                            const std::vector<std::string>& origins,
                                            std::function<bool(const std::string&)> certifies) {
  SiteGuard guard;
  guard.hosts_ = {"localhost"};
  for (const std::string& host : hosts) {
    if (HostIn(host).empty())
      return absl::InvalidArgumentError("http_hosts: give names such as nas.example.org");
    guard.hosts_.insert(HostIn(host));
  }
  for (std::string origin : origins) {
    if (origin.ends_with('/')) origin.pop_back();
    if (HostIn(AuthorityOf(Lower(origin))).empty())
      return absl::InvalidArgumentError(
          "http_origins: give origins such as https://console.example.org");
    guard.origins_.insert(Lower(origin));
  }
  guard.certifies_ = std::move(certifies);
  return guard;
}

// Rebinding needs a name, so any numeric address will do.
bool SiteGuard::IsOurs(const std::string& host) const {
  static const RE2& numeric = *new RE2(R"(\[.*\]|\d+(\.\d+){3})");
  return !host.empty() &&
         (hosts_.contains(host) || RE2::FullMatch(host, numeric) || certifies_(host));
}

absl::Status SiteGuard::Check(Exchange& exchange) const {
  const std::string authority = Lower(exchange.Header("host"));
  if (exchange.headers.count("host") != 1 || !IsOurs(HostIn(authority))) {
    return absl::PermissionDeniedError(
        "the Host header does not name this server; use its address, or add the name to its "
        "`http_hosts`");
  }
  if (!exchange.headers.contains("origin")) return absl::OkStatus();
  const std::string origin = Lower(exchange.Header("origin"));
  if (AuthorityOf(origin) == authority) return absl::OkStatus();
  if (!origins_.contains(origin))
    return absl::PermissionDeniedError(
        "pages of that origin may not call this server; add the origin to its `http_origins`");
  exchange.answer_headers.emplace("Access-Control-Allow-Origin", origin);
  if (exchange.method == "OPTIONS") {
    exchange.answer_headers.emplace("Access-Control-Allow-Methods", "GET, POST");
    exchange.answer_headers.emplace("Access-Control-Allow-Headers", "Authorization, Content-Type");
    exchange.answer_headers.emplace("Access-Control-Max-Age", "600");
  }
  return absl::OkStatus();
}

}  // namespace stripewise::server::http
