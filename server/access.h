// A server's keys, and the rule that tells its clients apart on every transport.

#ifndef STRIPEWISE_SERVER_ACCESS_H_
#define STRIPEWISE_SERVER_ACCESS_H_

#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/rights.h"
#include "server/secrets.h"

namespace stripewise::server {

// Who may call. With none of these set, whoever reaches the address.
struct AccessOptions {
  // The server's own, for TLS.
  std::string certificate_file{};
  std::string key_file{};
  // With it, a client needs a certificate that this authority signed.
  std::string client_ca_file{};
  // With any, only certificates that bear one of these names may write.
  std::vector<std::string> writers{};
  // With it, a certificate that is not among `writers` may write only the hosts that it names.
  bool certificates_name_hosts = false;
  // With any of these, a client needs a token.
  std::string token_file{};
  std::string read_token_file{};
  // Lines of "HOST TOKEN". Such a token may write only its hosts.
  std::string host_tokens_file{};
};

// What a client has shown.
struct Proof {
  std::string token{};
  // The common and alternative names of its certificate, which the handshake has verified.
  std::vector<std::string> names{};
};

// Thread-safe. A client that has to show both a certificate and a token gets the lesser of their
// rights.
class Admission {
 public:
  // Reads the files once.
  static absl::StatusOr<Admission> Load(const AccessOptions& options);

  Access AccessOf(const Proof& proof) const;
  // For a client that may write.
  bool MayWrite(const Proof& proof, const std::string& host) const;

  // Empty without TLS.
  const Identity& identity() const { return identity_; }
  // Empty unless clients need a certificate.
  const std::string& client_authorities() const { return client_authorities_; }

 private:
  struct Grant {
    Access access = Access::kNone;
    // When empty, all.
    std::set<std::string> hosts{};
  };

  Admission() = default;

  Grant ByToken(const std::string& token) const;
  Grant ByCertificate(const std::vector<std::string>& names) const;

  Identity identity_;
  std::string client_authorities_;
  std::set<std::string> writers_;
  bool certificates_name_hosts_ = false;
  // By the token's SHA-256, so that the time of a lookup tells nothing of a token.
  std::map<std::string, Grant> grants_;
};

// The token of an Authorization header's "Bearer TOKEN". Empty for anything else.
std::string BearerToken(absl::string_view header);

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_ACCESS_H_
