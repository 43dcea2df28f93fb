#include "server/http/connection.h"

#include <openssl/err.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "server/http/tls.h"

namespace stripewise::server::http {
namespace {

bool Await(int socket, short event, Deadline deadline) {
  const auto left =
      std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
  pollfd wanted{.fd = socket, .events = event, .revents = 0};
  return left.count() > 0 &&
         (poll(&wanted, 1, static_cast<int>(left.count())) >= 0 || errno == EINTR);
}

}  // namespace

Connection::Connection(int socket, SSL_CTX* tls) : socket_(socket), has_tls_(tls != nullptr) {
  if (!has_tls_) return;
  session_ = SSL_new(tls);
  failed_ = session_ == nullptr || SSL_set_fd(session_, socket) != 1;
  if (!failed_) SSL_set_accept_state(session_);
}

Connection::~Connection() {
  SSL_free(session_);
  close(socket_);
}

template <class Attempt>
ssize_t Connection::Retry(bool writes, Deadline deadline, const Attempt& attempt) {
  while (!failed_) {
    if (has_tls_) ERR_clear_error();
    const ssize_t done = attempt();
    if (done > 0 || (done == 0 && !has_tls_)) return done;
    const int error = has_tls_ ? SSL_get_error(session_, static_cast<int>(done)) : errno;
    if (has_tls_ && error == SSL_ERROR_ZERO_RETURN) return 0;
    if (has_tls_) writes = error == SSL_ERROR_WANT_WRITE;
    failed_ =
        has_tls_ ? !writes && error != SSL_ERROR_WANT_READ : error != EAGAIN && error != EINTR;
    if (!failed_ && !Await(socket_, writes ? POLLOUT : POLLIN, deadline)) break;
  }
  return -1;
}

ssize_t Connection::Read(std::span<char> buffer, Deadline deadline) {
  return Retry(/*writes=*/false, deadline, [&]() -> ssize_t {
    return has_tls_ ? SSL_read(session_, buffer.data(), static_cast<int>(buffer.size()))
                    : recv(socket_, buffer.data(), buffer.size(), 0);
  });
}

bool Connection::Write(std::string_view bytes, Deadline deadline) {
  constexpr size_t kPieceBytes = 1 << 20;
  while (!bytes.empty()) {
    const int size = static_cast<int>(std::min(bytes.size(), kPieceBytes));
    const ssize_t done = Retry(/*writes=*/true, deadline, [&]() -> ssize_t {
      return has_tls_ ? SSL_write(session_, bytes.data(), size)
                      : send(socket_, bytes.data(), size, MSG_NOSIGNAL);
    });
    failed_ = done <= 0;
    if (failed_) return false;
    bytes.remove_prefix(done);
  }
  return true;
}

void Connection::Finish() {
  if (has_tls_ && !failed_ && SSL_is_init_finished(session_) == 1) SSL_shutdown(session_);
  shutdown(socket_, SHUT_WR);
  const Deadline deadline = std::chrono::steady_clock::now() + std::chrono::seconds(2);
  std::array<char, 16384> dropped{};
  while (Await(socket_, POLLIN, deadline)) {
    const ssize_t size = recv(socket_, dropped.data(), dropped.size(), 0);
    if (size == 0 || (size < 0 && errno != EAGAIN)) return;
  }
}

bool Connection::HasLeft() const {
  pollfd wanted{.fd = socket_, .events = POLLRDHUP, .revents = 0};
  return poll(&wanted, 1, 0) > 0;
}

std::vector<std::string> Connection::peer_names() const {
  return session_ == nullptr ? std::vector<std::string>() : PeerNames(*session_);
}

void Connection::Abort() const { shutdown(socket_, SHUT_RDWR); }

}  // namespace stripewise::server::http
