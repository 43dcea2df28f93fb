#include "server/http/upload.h"

#include "advisor/advisor.h"
#include "base/interruption.h"
#include "base/status_macros.h"
#include "base/strings.h"
#include "collectors/archives.h"
#include "collectors/collect.h"

namespace stripewise::server::http {
namespace {

// Reading a log of any length takes about 50 MB.
constexpr size_t kReadingBytes = 64 << 20;

}  // namespace

std::string PastedText(const std::vector<FormField>& fields) {
  for (const FormField& field : fields) {
    if (field.name == "text") return std::string(field.content);
  }
  return "";
}

absl::StatusOr<AdvisedUpload> AdviseOnUpload(const std::vector<FormField>& fields,
                                             calls::Call& call) {
  std::vector<collectors::NamedBytes> files;
  RETURN_IF_ERROR(call.Reserve(kReadingBytes));
  for (const FormField& field : fields) {
    if (field.file_name.empty() &&
        field.content.find_first_not_of(" \t\r\n") == std::string_view::npos)
      continue;
    files.push_back({field.file_name.empty() ? "the pasted text" : field.file_name, field.content});
  }
  if (files.empty()) return absl::InvalidArgumentError("paste a capture, or choose its files");
  return Interruptible(
      call.Progress(), [&](const Progress& progress) -> absl::StatusOr<AdvisedUpload> {
        v1::AdviseRequest request;
        ASSIGN_OR_RETURN(
            *request.mutable_snapshot(),
            collectors::CollectUploads(files, {.unpacker = collectors::ArchiveUnpacker()}));
        RETURN_IF_ERROR(call.Reserve(request.SpaceUsedLong()));
        const auto& warnings = request.snapshot().warnings();
        AdvisedUpload advised{.advice = {}, .warnings = {warnings.begin(), warnings.end()}};
        ASSIGN_OR_RETURN(advised.advice, Advise(request, progress));
        return advised;
      });
}

}  // namespace stripewise::server::http
