#include "server/access.h"

#include <openssl/sha.h>

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "base/status_macros.h"

namespace stripewise::server {
namespace {

std::string Sha256(const std::string& token) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

}  // namespace

absl::StatusOr<Admission> Admission::Load(const AccessOptions& options) {
  ASSIGN_OR_RETURN(const std::string write_token, ReadToken(options.token_file));
  ASSIGN_OR_RETURN(const std::string read_token, ReadToken(options.read_token_file));
  ASSIGN_OR_RETURN(const auto host_tokens, ReadHostTokens(options.host_tokens_file));
  if (!read_token.empty() && read_token == write_token)
    return absl::InvalidArgumentError("`token_file` and `read_token_file` hold the same token");
  if (host_tokens.contains(write_token) || host_tokens.contains(read_token))
    return absl::InvalidArgumentError("`host_tokens_file` holds the same token as another file");
  Admission admission;
  if (!write_token.empty()) admission.grants_[Sha256(write_token)] = {Access::kWrite};
  if (!read_token.empty()) admission.grants_[Sha256(read_token)] = {Access::kRead};
  for (const auto& [token, hosts] : host_tokens)
    admission.grants_[Sha256(token)] = {Access::kWrite, hosts};

  ASSIGN_OR_RETURN(admission.identity_, ReadIdentity(options.certificate_file, options.key_file));
  if (!options.writers.empty() && options.client_ca_file.empty())
    return absl::InvalidArgumentError("`writers` needs `client_ca_file`");
  if (options.certificates_name_hosts && options.client_ca_file.empty())
    return absl::InvalidArgumentError("`certificates_name_hosts` needs `client_ca_file`");
  if (admission.identity_.key.empty() && !options.client_ca_file.empty())
    return absl::InvalidArgumentError("`client_ca_file` needs `certificate_file` and `key_file`");
  ASSIGN_OR_RETURN(admission.client_authorities_, ReadCertificates(options.client_ca_file));
  admission.writers_ = {options.writers.begin(), options.writers.end()};
  admission.certificates_name_hosts_ = options.certificates_name_hosts;
  return admission;
}

Admission::Grant Admission::ByToken(const std::string& token) const {
  if (grants_.empty()) return {Access::kWrite};
  const auto found = grants_.find(Sha256(token));
  return found == grants_.end() ? Grant() : found->second;
}

Admission::Grant Admission::ByCertificate(const std::vector<std::string>& names) const {
  if ((writers_.empty() && !certificates_name_hosts_) ||
      std::ranges::any_of(names, [&](const std::string& name) { return writers_.contains(name); }))
    return {Access::kWrite};
  if (certificates_name_hosts_ && !names.empty())
    return {Access::kWrite, {names.begin(), names.end()}};
  return {Access::kRead};
}

Access Admission::AccessOf(const Proof& proof) const {
  return std::min(ByToken(proof.token).access, ByCertificate(proof.names).access);
}

bool Admission::MayWrite(const Proof& proof, const std::string& host) const {
  const auto covers = [&](const Grant& grant) {
    return grant.hosts.empty() || grant.hosts.contains(host);
  };
  return covers(ByToken(proof.token)) && covers(ByCertificate(proof.names));
}

std::string BearerToken(absl::string_view header) {
  constexpr absl::string_view kScheme = "Bearer ";
  return absl::StartsWithIgnoreCase(header, kScheme) ? std::string(header.substr(kScheme.size()))
                                                     : "";
}

}  // namespace stripewise::server
