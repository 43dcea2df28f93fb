// The fields of a form with files, by RFC 7578. cpp-httplib's own reader gives a part's header of
// any length to std::regex, which then overflows the stack.

#ifndef STRIPEWISE_SERVER_HTTP_FORM_H_
#define STRIPEWISE_SERVER_HTTP_FORM_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace stripewise::server::http {

struct FormField {
  std::string name;
  std::string file_name;
  // Points into the body.
  std::string_view content;
};

// Anything but multipart/form-data, of at most 1,000 parts, is kInvalidArgument.
absl::StatusOr<std::vector<FormField>> ReadForm(const std::string& content_type,
                                                std::string_view body);

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_FORM_H_
