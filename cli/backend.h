// Who answers: the library in this process, or a server.

#ifndef STRIPEWISE_CLI_BACKEND_H_
#define STRIPEWISE_CLI_BACKEND_H_

#include <optional>

#include "absl/status/statusor.h"
#include "cli/server_flags.h"
#include "cli/verb.h"
#include "server/client.h"

namespace stripewise::cli {

// The methods of api/methods.h, answered by the server that --server names or else by the library.
class Backend {
 public:
  static absl::StatusOr<Backend> Choose(const Arguments& arguments);

  // A server does not take `threads`.
  template <class Response>
  absl::StatusOr<Response> Ask(const google::protobuf::Message& request, int threads = 1) const {
    Response response;
    if (absl::Status status = Answer(request, threads, response); !status.ok()) return status;
    return response;
  }

 private:
  absl::Status Answer(const google::protobuf::Message& request, int threads,
                      google::protobuf::Message& response) const;

  std::optional<server::Client> client_;
};

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_BACKEND_H_
