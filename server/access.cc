#include "server/access.h"

#include <openssl/crypto.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/match.h"
#include "base/status_macros.h"
#include "grpc/grpc_security_constants.h"
#include "server/rpc.h"
#include "server/secrets.h"

namespace stripewise::server {
namespace {

// In a time that does not tell how much of it was right.
bool IsToken(absl::string_view offered, const std::string& token) {
  return !token.empty() && offered.size() == token.size() &&
         CRYPTO_memcmp(offered.data(), token.data(), token.size()) == 0;
}

Access ByToken(const grpc::ServerContext& context, const std::string& write_token,
               const std::string& read_token) {
  if (write_token.empty() && read_token.empty()) return Access::kWrite;
  const auto header = context.client_metadata().find(kTokenHeader);
  if (header == context.client_metadata().end()) return Access::kNone;
  absl::string_view offered(header->second.data(), header->second.size());
  if (!absl::StartsWithIgnoreCase(offered, kTokenScheme)) return Access::kNone;
  offered.remove_prefix(std::string_view(kTokenScheme).size());
  if (IsToken(offered, write_token)) return Access::kWrite;
  return IsToken(offered, read_token) ? Access::kRead : Access::kNone;
}

// The handshake has verified the certificate.
Access ByCertificate(const grpc::ServerContext& context, const std::vector<std::string>& writers) {
  if (writers.empty()) return Access::kWrite;
  for (const char* property : {GRPC_X509_CN_PROPERTY_NAME, GRPC_X509_SAN_PROPERTY_NAME}) {
    for (const grpc::string_ref& name : context.auth_context()->FindPropertyValues(property)) {
      if (std::ranges::count(writers, std::string(name.data(), name.size())) > 0)
        return Access::kWrite;
    }
  }
  return Access::kRead;
}

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> Credentials(const AccessOptions& options) {
  ASSIGN_OR_RETURN(const Identity identity,
                   ReadIdentity(options.certificate_file, options.key_file));
  if (!options.writers.empty() && options.client_ca_file.empty())
    return absl::InvalidArgumentError("`writers` needs `client_ca_file`");
  if (identity.key.empty()) {
    if (options.client_ca_file.empty()) return grpc::InsecureServerCredentials();
    return absl::InvalidArgumentError("`client_ca_file` needs `certificate_file` and `key_file`");
  }
  grpc::SslServerCredentialsOptions tls(
      options.client_ca_file.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                     : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  ASSIGN_OR_RETURN(tls.pem_root_certs, ReadCertificates(options.client_ca_file));
  tls.pem_key_cert_pairs.push_back(
      {.private_key = identity.key, .cert_chain = identity.certificates});
  return grpc::SslServerCredentials(tls);
}

}  // namespace

absl::StatusOr<Admission> LoadAdmission(const AccessOptions& options) {
  ASSIGN_OR_RETURN(const std::string write_token, ReadToken(options.token_file));
  ASSIGN_OR_RETURN(const std::string read_token, ReadToken(options.read_token_file));
  if (!read_token.empty() && read_token == write_token)
    return absl::InvalidArgumentError("`token_file` and `read_token_file` hold the same token");
  Admission admission;
  ASSIGN_OR_RETURN(admission.credentials, Credentials(options));
  admission.authorize = [write_token, read_token,
                         writers = options.writers](const grpc::ServerContext& context) {
    return std::min(ByToken(context, write_token, read_token), ByCertificate(context, writers));
  };
  return admission;
}

}  // namespace stripewise::server
