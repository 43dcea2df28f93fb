#include "server/http/listener.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <string>
#include <system_error>
#include <utility>

#include "absl/strings/strip.h"

namespace stripewise::server::http {
namespace {

// The watchers and the calls that the gate admits by default, and as many again.
constexpr size_t kMostClients = 768;

void TurnOn(int socket, int level, int option) {
  const int on = 1;
  setsockopt(socket, level, option, &on, sizeof(on));
}

// -1 if it cannot be had.
int ListenOn(const Address& address) {
  const std::string host(absl::StripSuffix(absl::StripPrefix(address.host, "["), "]"));
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), std::to_string(address.port).c_str(), &wanted, &found) != 0)
    return -1;
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  const int listening = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (listening < 0) return -1;
  TurnOn(listening, SOL_SOCKET, SO_REUSEADDR);
  if (bind(listening, found->ai_addr, found->ai_addrlen) == 0 && listen(listening, SOMAXCONN) == 0)
    return listening;
  close(listening);
  return -1;
}

int PortOf(int socket) {
  // The port has the same place in an address of either family.
  sockaddr_in6 address{};
  socklen_t size = sizeof(address);
  getsockname(socket, reinterpret_cast<sockaddr*>(&address), &size);
  return ntohs(address.sin6_port);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Start(const Address& address, TlsContext tls,
                                                          Protocol& protocol) {
  const int socket = ListenOn(address);
  if (socket < 0) return CannotListen(address);
  return std::unique_ptr<Listener>(new Listener(socket, PortOf(socket), std::move(tls), protocol));
}

Listener::Listener(int socket, int port, TlsContext tls, Protocol& protocol)
    : socket_(socket), port_(port), tls_(std::move(tls)), protocol_(protocol), acceptor_([this] {
        Accept();
      }) {}

Listener::~Listener() {
  Drain({});
  acceptor_.join();
  close(socket_);
  std::unique_lock lock(mutex_);
  const auto none_left = [&] { return clients_.empty(); };
  client_ended_.wait_until(lock, closing_.value_or(Deadline()), none_left);
  for (const Client& client : clients_) client.connection.Abort();
  client_ended_.wait(lock, none_left);
  JoinEnded();
}

void Listener::Drain(std::chrono::seconds patience) {
  const std::scoped_lock lock(mutex_);
  if (closing_) return;
  closing_ = std::chrono::steady_clock::now() + patience;
  shutdown(socket_, SHUT_RDWR);
  for (const Client& client : clients_) {
    if (!client.admitted) client.connection.Abort();
  }
}

void Listener::Accept() {
  while (true) {
    const int socket = accept4(socket_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
    std::unique_lock lock(mutex_);
    JoinEnded();
    if (socket < 0) {
      if (closing_) return;
      // Most likely there is no descriptor left, until some client ends.
      client_ended_.wait_for(lock, std::chrono::milliseconds(50));
      continue;
    }
    if (closing_ || !MakeRoom()) {
      close(socket);
      continue;
    }
    TurnOn(socket, IPPROTO_TCP, TCP_NODELAY);
    const auto client = clients_.emplace(clients_.end(), socket, tls_.get());
    try {
      client->thread = std::thread([this, client] { Serve(client); });
    } catch (const std::system_error&) {
      clients_.erase(client);
    }
  }
}

bool Listener::MakeRoom() {
  if (clients_.size() < kMostClients) return true;
  const auto oldest = std::ranges::find_if(
      clients_, [](const Client& client) { return !client.admitted && !client.aborted; });
  if (oldest == clients_.end()) return false;
  oldest->aborted = true;
  oldest->connection.Abort();
  return true;
}

void Listener::Serve(std::list<Client>::iterator client) {
  protocol_.Serve(client->connection, [&](bool admitted) {
    const std::scoped_lock lock(mutex_);
    client->admitted = admitted;
    return !closing_;
  });
  const std::scoped_lock lock(mutex_);
  ended_.push_back(std::move(client->thread));
  clients_.erase(client);
  client_ended_.notify_all();
}

// Those threads have let go of the lock, and do nothing more.
void Listener::JoinEnded() {
  for (std::thread& thread : ended_) thread.join();
  ended_.clear();
}

}  // namespace stripewise::server::http
