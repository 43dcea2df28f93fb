#include "cli/backend.h"

#include "api/methods.h"
#include "base/status_macros.h"
#include "cli/progress_bar.h"

namespace stripewise::cli {

absl::StatusOr<Backend> Backend::Choose(const Arguments& arguments) {
  Backend backend;
  if (arguments.Has(kServerFlag)) {
    ASSIGN_OR_RETURN(backend.client_, Connect(arguments));
  } else {
    RETURN_IF_ERROR(CheckNoServerFlags(arguments));
  }
  return backend;
}

absl::Status Backend::Answer(const google::protobuf::Message& request, int threads,
                             google::protobuf::Message& response) const {
  if (client_) return client_->Answer(request, response);
  ProgressBar bar;
  const auto show = [&bar](double fraction) {
    bar.Show(fraction);
    return true;
  };
  return api::MethodOf(request).answer(request, {.progress = show, .threads = threads}, response);
}

}  // namespace stripewise::cli
