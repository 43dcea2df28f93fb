// Accepts connections, and gives each a thread.

#ifndef STRIPEWISE_SERVER_HTTP_LISTENER_H_
#define STRIPEWISE_SERVER_HTTP_LISTENER_H_

#include <chrono>
#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "server/address.h"
#include "server/http/connection.h"
#include "server/http/protocol.h"
#include "server/http/tls.h"

namespace stripewise::server::http {

// When there are too many, the oldest that is not in an admitted request makes room. So clients
// that connect and send nothing, or that have no token, cannot keep others out.
class Listener {
 public:
  // `protocol` must outlive it. Gives kUnavailable if the address cannot be had.
  static absl::StatusOr<std::unique_ptr<Listener>> Start(const Address& address, TlsContext tls,
                                                         Protocol& protocol);

  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  // Waits for the time that Drain gave, if any, and then cuts off what is left.
  ~Listener();

  // Takes no more requests, and returns at once.
  void Drain(std::chrono::seconds patience);

  int port() const { return port_; }

 private:
  struct Client {
    Client(int socket, SSL_CTX* tls) : connection(socket, tls) {}

    Connection connection;
    bool admitted = false;
    bool aborted = false;
    std::thread thread;
  };

  Listener(int socket, int port, TlsContext tls, Protocol& protocol);

  void Accept();
  void Serve(std::list<Client>::iterator client);
  bool MakeRoom();
  void JoinEnded();

  const int socket_;
  const int port_;
  const TlsContext tls_;
  Protocol& protocol_;
  std::mutex mutex_;
  std::condition_variable client_ended_;
  // Oldest first.
  std::list<Client> clients_;
  std::vector<std::thread> ended_;
  std::optional<Deadline> closing_;
  std::thread acceptor_;
};

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_LISTENER_H_
