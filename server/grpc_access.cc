#include "server/grpc_access.h"

#include <string>

#include "grpc/grpc_security_constants.h"
#include "server/rpc.h"

namespace stripewise::server {
namespace {

Proof ProofOf(const grpc::ServerContext& context) {
  Proof proof;
  if (const auto header = context.client_metadata().find(kTokenHeader);
      header != context.client_metadata().end())
    proof.token = BearerToken({header->second.data(), header->second.size()});
  const std::shared_ptr<const grpc::AuthContext> peer = context.auth_context();
  if (peer == nullptr) return proof;
  for (const char* property : {GRPC_X509_CN_PROPERTY_NAME, GRPC_X509_SAN_PROPERTY_NAME}) {
    for (const grpc::string_ref& name : peer->FindPropertyValues(property))
      proof.names.emplace_back(name.data(), name.size());
  }
  return proof;
}

}  // namespace

std::shared_ptr<grpc::ServerCredentials> CredentialsOf(const Admission& admission) {
  const Identity& identity = admission.identity();
  if (identity.key.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls(
      admission.client_authorities().empty()
          ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
          : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_root_certs = admission.client_authorities();
  tls.pem_key_cert_pairs.push_back(
      {.private_key = identity.key, .cert_chain = identity.certificates});
  return grpc::SslServerCredentials(tls);
}

GateOptions GateOptionsOf(const Admission& admission) {
  return {
      .authorize =
          [&](const grpc::ServerContext& context) { return admission.AccessOf(ProofOf(context)); },
      .may_write_host =
          [&](const grpc::ServerContext& context, const std::string& host) {
            return admission.MayWrite(ProofOf(context), host);
          }};
}

}  // namespace stripewise::server
