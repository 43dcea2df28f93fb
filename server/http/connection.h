// One client's socket, with or without TLS.

#ifndef STRIPEWISE_SERVER_HTTP_CONNECTION_H_
#define STRIPEWISE_SERVER_HTTP_CONNECTION_H_

#include <openssl/ssl.h>
#include <sys/types.h>

#include <chrono>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace stripewise::server::http {

using Deadline = std::chrono::steady_clock::time_point;

// For one thread, but for Abort.
class Connection {
 public:
  // Takes the socket over, which must not block. `tls` may be null.
  Connection(int socket, SSL_CTX* tls);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  // Some bytes, 0 at the end, or -1 for a failure or at the deadline. The first does the handshake.
  ssize_t Read(std::span<char> buffer, Deadline deadline);
  bool Write(std::string_view bytes, Deadline deadline);

  // Says that nothing more comes, and drops what the client still sends for a moment. Closing with
  // unread bytes would reset the connection, and could cost the client our answer.
  void Finish();

  bool HasLeft() const;
  std::vector<std::string> peer_names() const;

  // Makes every call fail from now on.
  void Abort() const;

 private:
  // Repeats a read or write for as long as it would block.
  template <class Attempt>
  ssize_t Retry(bool writes, Deadline deadline, const Attempt& attempt);

  const int socket_;
  const bool has_tls_;
  SSL* session_ = nullptr;
  bool failed_ = false;
};

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_CONNECTION_H_
