#include "cli/server_flags.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "cli/flag_values.h"
#include "server/address.h"

namespace stripewise::cli {
namespace {

constexpr Flag kTimeout = {"--timeout", "TIME", "For each call (default 60s)", kServerGroup};
constexpr Flag kToken = {"--token-file", "FILE", "The token to show", kServerGroup};
constexpr Flag kTls = {"--tls", nullptr, "Use TLS, trusting the system's authorities", kServerGroup,
                       "tls"};
constexpr Flag kAuthority = {"--tls-ca", "FILE", "Use TLS, trusting this authority", kServerGroup,
                             "ca_file"};
constexpr Flag kCertificate = {"--tls-cert", "FILE", "The certificate to show", kServerGroup};
constexpr Flag kKey = {"--tls-key", "FILE", "Its private key", kServerGroup};
constexpr Flag kCallFlags[] = {kTimeout, kToken, kTls, kAuthority, kCertificate, kKey};

constexpr double kLongestTimeoutSeconds = 365 * 86'400;

}  // namespace

std::vector<Flag> WithServerFlags(std::vector<Flag> flags, const Flag& address) {
  flags.push_back(address);
  flags.insert(flags.end(), std::begin(kCallFlags), std::end(kCallFlags));
  return flags;
}

absl::StatusOr<server::Client> Connect(const Arguments& arguments, const Flag& address) {
  const auto target = server::ParseAddress(arguments.Has(address) ? arguments.Value(address)
                                                                  : server::kDefaultAddress);
  RETURN_IF_ERROR(Blame(address.name, target.status()));
  server::ClientOptions options = {.tls = arguments.Has(kTls)};
  using Seconds = std::chrono::duration<double>;
  ASSIGN_OR_RETURN(const double timeout,
                   SecondsOr(arguments, kTimeout, Seconds(options.deadline).count()));
  options.deadline = std::chrono::ceil<std::chrono::milliseconds>(
      Seconds(std::min(timeout, kLongestTimeoutSeconds)));
  ASSIGN_OR_RETURN(options.token_file, Path(arguments, kToken));
  ASSIGN_OR_RETURN(options.ca_file, Path(arguments, kAuthority));
  ASSIGN_OR_RETURN(options.certificate_file, Path(arguments, kCertificate));
  ASSIGN_OR_RETURN(options.key_file, Path(arguments, kKey));
  return server::Client::Create(*target, options);
}

absl::Status CheckNoServerFlags(const Arguments& arguments, const Flag& address) {
  for (const Flag& flag : kCallFlags) {
    if (arguments.Has(flag))
      return absl::InvalidArgumentError(absl::StrCat(flag.name, " needs ", address.name));
  }
  return absl::OkStatus();
}

}  // namespace stripewise::cli
