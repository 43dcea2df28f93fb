// Tells a capture's format by its content, and hands it to that format's reader.

#ifndef STRIPEWISE_COLLECTORS_FORMATS_H_
#define STRIPEWISE_COLLECTORS_FORMATS_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// Content that is not recognised, or that holds no data, gives a status for which IsUnusable holds.
absl::StatusOr<v1::Snapshot> ReadAnyFormat(std::string_view source_name, std::string_view bytes);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_FORMATS_H_
