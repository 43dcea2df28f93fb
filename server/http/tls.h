// The server's end of TLS, for HTTP.

#ifndef STRIPEWISE_SERVER_HTTP_TLS_H_
#define STRIPEWISE_SERVER_HTTP_TLS_H_

#include <openssl/ssl.h>

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/access.h"

namespace stripewise::server::http {

using TlsContext = std::shared_ptr<SSL_CTX>;

// Null if the admission has no key.
absl::StatusOr<TlsContext> TlsContextOf(const Admission& admission);

// The common and alternative names of the client's certificate, as gRPC gives them.
std::vector<std::string> PeerNames(const SSL& session);

// Whether the server's certificate is good for this host name.
bool Certifies(const SSL_CTX& context, const std::string& host);

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_TLS_H_
