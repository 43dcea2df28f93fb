// The services' methods as JSON, under /v1/.

#ifndef STRIPEWISE_SERVER_HTTP_JSON_API_H_
#define STRIPEWISE_SERVER_HTTP_JSON_API_H_

#include <map>
#include <string>

#include "server/calls/routes.h"
#include "server/fleet/fleet.h"
#include "server/http/visit.h"

namespace stripewise::server::http {

// Thread-safe.
class JsonApi {
 public:
  // `fleet` may be null.
  explicit JsonApi(fleet::Fleet* fleet);

  void Answer(const Visit& visit) const;

  // Makes the status the answer, in the form of AIP-193.
  static void Refuse(const absl::Status& status, Exchange& exchange);

 private:
  absl::Status Watch(const Visit& visit) const;

  fleet::Fleet* const fleet_;
  std::map<std::string, calls::Route> routes_;
  std::string description_;
};

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_JSON_API_H_
