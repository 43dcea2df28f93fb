#include "api/c/stripewise.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <vector>

#include "api/json.h"
#include "api/methods.h"
#include "api/version.h"
#include "base/interruption.h"
#include "base/status_macros.h"
#include "base/strings.h"
#include "collectors/archives.h"
#include "collectors/collect.h"
#include "collectors/text/message_file.h"
#include "collectors/text/text_decoder.h"

// NOLINTBEGIN(readability-identifier-naming): the names are C's.
struct stripewise_cancel {
  std::atomic<bool> requested = false;
};
// NOLINTEND(readability-identifier-naming)

namespace stripewise::api {
namespace {

using google::protobuf::Message;
using Encoded = absl::StatusOr<std::string>;

Encoded Encode(const Message& message, int encoding) {
  return encoding == STRIPEWISE_JSON ? ToJson(message, JsonLayout::kIndented)
                                     : message.SerializeAsString();
}

Encoded EncodeSnapshot(const absl::StatusOr<v1::Snapshot>& snapshot, int encoding) {
  return snapshot.ok() ? Encode(*snapshot, encoding) : snapshot.status();
}

absl::StatusOr<std::string_view> BytesAt(const void* bytes, size_t size) {
  if (size == 0) return std::string_view("");
  if (bytes == nullptr)
    return absl::InvalidArgumentError("the bytes are null, and their size is not 0");
  return std::string_view(static_cast<const char*>(bytes), size);
}

absl::StatusOr<const Method*> MethodNamed(const char* name) {
  std::string names;
  for (const Method& method : Methods()) {
    if (name != nullptr && Lower(method.name) == Lower(name)) return &method;
    names += Concat(names.empty() ? "" : ", ", method.name);
  }
  return absl::UnimplementedError("method: give one of " + names);
}

int Give(absl::StatusCode code, std::string_view bytes, char** answer, size_t* answer_size) {
  *answer = static_cast<char*>(std::malloc(bytes.size() + 1));
  if (answer_size != nullptr) *answer_size = *answer == nullptr ? 0 : bytes.size();
  if (*answer == nullptr) return STRIPEWISE_RESOURCE_EXHAUSTED;
  (*answer)[bytes.copy(*answer, bytes.size())] = '\0';
  return static_cast<int>(code);
}

template <class Work>
int Guarded(int encoding, const stripewise_cancel* cancel, char** answer, size_t* answer_size,
            const Work& work) {
  if (answer == nullptr) return STRIPEWISE_INVALID_ARGUMENT;
  if (encoding != STRIPEWISE_PROTOBUF && encoding != STRIPEWISE_JSON)
    return Give(absl::StatusCode::kInvalidArgument,
                "encoding: give STRIPEWISE_PROTOBUF or STRIPEWISE_JSON", answer, answer_size);
  try {
    const Encoded result = Interruptible(
        [&](double /*done*/) { return cancel == nullptr || !cancel->requested; },
        [&](const Progress& progress) { return progress(0) ? work(progress) : Encoded(); });
    if (result.ok()) return Give(absl::StatusCode::kOk, *result, answer, answer_size);
    return Give(result.status().code(), collectors::ToUtf8(std::string(result.status().message())),
                answer, answer_size);
  } catch (const std::bad_alloc&) {
    return Give(absl::StatusCode::kResourceExhausted, "out of memory", answer, answer_size);
  } catch (const std::exception& thrown) {
    return Give(absl::StatusCode::kInternal, thrown.what(), answer, answer_size);
  }
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

const char* stripewise_version() { return kVersion; }

int stripewise_call(const char* method, int encoding, const void* request, size_t request_size,
                    const stripewise_cancel* cancel, char** answer, size_t* answer_size) {
  return Guarded(encoding, cancel, answer, answer_size, [&](const Progress& progress) -> Encoded {
    ASSIGN_OR_RETURN(const Method* const found, MethodNamed(method));
    ASSIGN_OR_RETURN(const std::string_view bytes, BytesAt(request, request_size));
    const std::unique_ptr<Message> asked(found->request.New());
    RETURN_IF_ERROR(encoding == STRIPEWISE_JSON
                        ? FromJson(bytes, *asked)
                        : collectors::ParseBinaryMessage("request", bytes, *asked));
    const std::unique_ptr<Message> response(found->response.New());
    RETURN_IF_ERROR(found->answer(*asked, {.progress = progress}, *response));
    return Encode(*response, encoding);
  });
}

int stripewise_collect(const char* const* paths, size_t path_count, int encoding,
                       const stripewise_cancel* cancel, char** answer, size_t* answer_size) {
  return Guarded(
      encoding, cancel, answer, answer_size, [&](const Progress& /*progress*/) -> Encoded {
        if (paths == nullptr || std::count(paths, paths + path_count, nullptr) > 0)
          return absl::InvalidArgumentError("paths: none may be null");
        return EncodeSnapshot(collectors::CollectFiles({paths, paths + path_count},
                                                       {.unpacker = collectors::ArchiveUnpacker()}),
                              encoding);
      });
}

int stripewise_collect_bytes(const char* name, const void* bytes, size_t size, int encoding,
                             const stripewise_cancel* cancel, char** answer, size_t* answer_size) {
  return Guarded(encoding, cancel, answer, answer_size,
                 [&](const Progress& /*progress*/) -> Encoded {
                   ASSIGN_OR_RETURN(const std::string_view content, BytesAt(bytes, size));
                   return EncodeSnapshot(
                       collectors::CollectFileBytes(name == nullptr ? "the capture" : name, content,
                                                    {.unpacker = collectors::ArchiveUnpacker()}),
                       encoding);
                 });
}

void stripewise_free(char* answer) { std::free(answer); }

stripewise_cancel* stripewise_cancel_new() { return new (std::nothrow) stripewise_cancel(); }

void stripewise_cancel_request(stripewise_cancel* cancel) {
  if (cancel != nullptr) cancel->requested = true;
}

void stripewise_cancel_free(stripewise_cancel* cancel) { delete cancel; }

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace stripewise::api
