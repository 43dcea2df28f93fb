// A Snapshot that was saved or written by hand, as binary, text or JSON.

#ifndef STRIPEWISE_COLLECTORS_CAPTURE_SNAPSHOT_FILE_H_
#define STRIPEWISE_COLLECTORS_CAPTURE_SNAPSHOT_FILE_H_

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "collectors/text/source.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// Whether bytes that are not text start as a binary Snapshot does.
bool IsBinarySnapshot(std::string_view bytes);

// Whether the text or JSON has one of Snapshot's fields at its top level.
bool IsTextSnapshot(std::string_view text);

// Reads `source.text`, which may be binary here.
absl::StatusOr<v1::Snapshot> ReadSnapshot(const Source& source);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_CAPTURE_SNAPSHOT_FILE_H_
