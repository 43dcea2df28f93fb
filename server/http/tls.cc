#include "server/http/tls.h"

#include <arpa/inet.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <array>

namespace stripewise::server::http {
namespace {

using Certificate = std::unique_ptr<X509, void (*)(X509*)>;
using Bytes = std::unique_ptr<BIO, int (*)(BIO*)>;

Bytes BytesOf(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free};
}

std::vector<Certificate> CertificatesIn(const std::string& pem) {
  std::vector<Certificate> certificates;
  const Bytes bytes = BytesOf(pem);
  while (X509* next = PEM_read_bio_X509(bytes.get(), nullptr, nullptr, nullptr))
    certificates.emplace_back(next, X509_free);
  return certificates;
}

std::string Utf8Of(const ASN1_STRING* text) {
  unsigned char* bytes = nullptr;
  const int size = ASN1_STRING_to_UTF8(&bytes, text);
  std::string utf8 = size > 0 ? std::string(bytes, bytes + size) : "";
  OPENSSL_free(bytes);
  return utf8;
}

std::string AddressOf(const ASN1_STRING* octets) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  const int size = ASN1_STRING_length(octets);
  if (size == sizeof(in_addr) || size == sizeof(in6_addr))
    inet_ntop(size == sizeof(in_addr) ? AF_INET : AF_INET6, ASN1_STRING_get0_data(octets),
              text.data(), text.size());
  return text.data();
}

}  // namespace

absl::StatusOr<TlsContext> TlsContextOf(const Admission& admission) {
  const Identity& identity = admission.identity();
  if (identity.key.empty()) return nullptr;
  TlsContext context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  const std::vector<Certificate> chain = CertificatesIn(identity.certificates);
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(
      PEM_read_bio_PrivateKey(BytesOf(identity.key).get(), nullptr, nullptr, nullptr),
      EVP_PKEY_free);
  if (context == nullptr || chain.empty() ||
      SSL_CTX_use_certificate(context.get(), chain[0].get()) != 1 ||
      SSL_CTX_use_PrivateKey(context.get(), key.get()) != 1)
    return absl::InvalidArgumentError(
        "OpenSSL refuses `certificate_file` or its key; it may be too weak");
  for (size_t i = 1; i < chain.size(); ++i) SSL_CTX_add1_chain_cert(context.get(), chain[i].get());
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION);
  // A session with a client's certificate cannot be resumed without one.
  constexpr unsigned char kSessionContext[] = "stripewise";
  SSL_CTX_set_session_id_context(context.get(), kSessionContext, sizeof(kSessionContext));
  if (admission.client_authorities().empty()) return context;
  for (const Certificate& authority : CertificatesIn(admission.client_authorities())) {
    X509_STORE_add_cert(SSL_CTX_get_cert_store(context.get()), authority.get());
    SSL_CTX_add_client_CA(context.get(), authority.get());
  }
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  return context;
}

std::vector<std::string> PeerNames(const SSL& session) {
  std::vector<std::string> names;
  const X509* const certificate = SSL_get0_peer_certificate(&session);
  if (certificate == nullptr) return names;
  const X509_NAME* const subject = X509_get_subject_name(certificate);
  if (const int at = X509_NAME_get_index_by_NID(subject, NID_commonName, -1); at >= 0)
    names.push_back(Utf8Of(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, at))));
  auto* const others = static_cast<GENERAL_NAMES*>(
      X509_get_ext_d2i(certificate, NID_subject_alt_name, nullptr, nullptr));
  for (int i = 0; i < sk_GENERAL_NAME_num(others); ++i) {
    int kind = 0;
    const auto* const value = static_cast<const ASN1_STRING*>(
        GENERAL_NAME_get0_value(sk_GENERAL_NAME_value(others, i), &kind));
    if (kind == GEN_DNS || kind == GEN_EMAIL || kind == GEN_URI) names.push_back(Utf8Of(value));
    if (kind == GEN_IPADD) names.push_back(AddressOf(value));
  }
  GENERAL_NAMES_free(others);
  return names;
}

bool Certifies(const SSL_CTX& context, const std::string& host) {
  return X509_check_host(SSL_CTX_get0_certificate(&context), host.data(), host.size(), 0,
                         nullptr) == 1;
}

}  // namespace stripewise::server::http
