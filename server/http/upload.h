// Advice on the captures of a form. Nothing of them is kept.

#ifndef STRIPEWISE_SERVER_HTTP_UPLOAD_H_
#define STRIPEWISE_SERVER_HTTP_UPLOAD_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/calls/lanes.h"
#include "server/http/form.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::server::http {

struct AdvisedUpload {
  v1::AdviseResponse advice;
  std::vector<std::string> warnings;
};

// The text of the field "text" and the files of the others are one host's.
absl::StatusOr<AdvisedUpload> AdviseOnUpload(const std::vector<FormField>& fields,
                                             calls::Call& call);

std::string PastedText(const std::vector<FormField>& fields);

}  // namespace stripewise::server::http

#endif  // STRIPEWISE_SERVER_HTTP_UPLOAD_H_
