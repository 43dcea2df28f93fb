// HTTP/1.1 over one connection. cpp-httplib reads the requests and writes the answers.
//
// It gets a stream of ours and not the socket. By itself, its release in Debian 12 takes headers
// and chunks of any size, waits without end for a slow client, cannot tell that one has left, and
// refuses every request once the process has 1,024 descriptors.

#ifndef STRIPEWISE_SERVER_HTTP_PROTOCOL_H_
#define STRIPEWISE_SERVER_HTTP_PROTOCOL_H_

#include <functional>
#include <memory>

#include "server/http/connection.h"
#include "server/http/exchange.h"

namespace stripewise::server::http {

// Thread-safe.
class Protocol {
 public:
  explicit Protocol(std::function<void(Exchange&)> handle);
  ~Protocol();

  // Answers requests until the connection ends or idles. `set_admitted` is told whether it is in
  // the middle of one that was admitted, and returns false to end it after that.
  void Serve(Connection& connection, const std::function<bool(bool)>& set_admitted);

 private:
  class Parser;  // Keeps httplib.h, which is slow to compile, out of this header.

  const std::unique_ptr<Parser> parser_;
};

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_PROTOCOL_H_
