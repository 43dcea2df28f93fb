// The pages that a browser shows.

#ifndef STRIPEWISE_SERVER_HTTP_PAGES_H_
#define STRIPEWISE_SERVER_HTTP_PAGES_H_

#include <string>
#include <utility>

#include "report/reword.h"
#include "server/fleet/fleet.h"
#include "server/http/visit.h"

namespace stripewise::server::http {

// Thread-safe.
class Pages {
 public:
  // `fleet` may be null.
  Pages(fleet::Fleet* fleet, report::Reword reword) : fleet_(fleet), reword_(std::move(reword)) {}

  void Answer(const Visit& visit) const;

  // Makes the status the answer, as a page.
  void Refuse(const absl::Status& status, Exchange& exchange) const;

 private:
  using Html = absl::StatusOr<std::string>;

  Html Show(const Visit& visit) const;
  Html ShowFleet(const Exchange& exchange) const;
  Html ShowArray(const std::string& name, calls::Call& call) const;
  Html ShowController(const std::string& name, calls::Call& call) const;
  Html ShowUpload(const Visit& visit, calls::Call& call) const;

  fleet::Fleet* const fleet_;
  const report::Reword reword_;
};

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_PAGES_H_
