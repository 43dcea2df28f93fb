// Fetches from one web server, over a connection that is kept between requests.

#ifndef STRIPEWISE_COLLECTORS_NODE_EXPORTER_HTTP_H_
#define STRIPEWISE_COLLECTORS_NODE_EXPORTER_HTTP_H_

#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace stripewise::collectors {

struct HttpOptions {
  std::string base_url;
  std::string bearer_token;
  std::string ca_file;
  double timeout_seconds = 0;
};

struct HttpResponse {
  int code = 0;
  std::string body;
};

// For one thread at a time. Follows no redirect, so a token goes only where the user sent it.
class HttpClient {
 public:
  // A URL that is not plain http or https is kInvalidArgument, and is not repeated in the message.
  static absl::StatusOr<HttpClient> Create(const HttpOptions& options);

  // Tries three more times after a failure that may pass. No answer is kUnavailable, and one over
  // 256 MiB kResourceExhausted.
  absl::StatusOr<HttpResponse> Get(const std::string& path,
                                   const std::map<std::string, std::string>& query);

 private:
  HttpClient() = default;

  std::string base_url_;
  std::shared_ptr<void> curl_;
};

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_NODE_EXPORTER_HTTP_H_
