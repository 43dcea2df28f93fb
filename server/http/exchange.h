// One HTTP request and its answer, as the routes see them.

#ifndef STRIPEWISE_SERVER_HTTP_EXCHANGE_H_
#define STRIPEWISE_SERVER_HTTP_EXCHANGE_H_

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace stripewise::server::http {

using Headers = std::multimap<std::string, std::string>;

struct Exchange {
  std::string method;
  std::string path;
  std::multimap<std::string, std::string> query{};
  // By lower-case name.
  Headers headers{};
  // Of the client's certificate.
  std::vector<std::string> peer_names{};

  // Nothing of the body is read before this is called, once. `reserve` is asked before each piece.
  std::function<absl::StatusOr<std::string>(const std::function<absl::Status(size_t)>& reserve)>
      read_body = nullptr;
  std::function<bool()> has_left = nullptr;
  // Until this is called, the connection may be closed to make room for another.
  std::function<void()> admit = nullptr;

  int status = 200;
  Headers answer_headers{};
  std::string content_type{};
  std::string body{};
  // In place of `body`, for an answer without a length. The first call sends the status and the
  // headers. False once the client has left.
  std::function<bool(std::string_view)> stream = nullptr;

  // Empty if there is none.
  std::string Header(const std::string& name) const { return First(headers, name); }
  std::string Parameter(const std::string& name) const { return First(query, name); }

 private:
  static std::string First(const Headers& values, const std::string& name) {
    const auto found = values.find(name);
    return found == values.end() ? "" : found->second;
  }
};

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_EXCHANGE_H_
