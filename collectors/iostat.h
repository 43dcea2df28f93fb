// The text of "iostat -x", from sysstat 9 to 12.

#ifndef STRIPEWISE_COLLECTORS_IOSTAT_H_
#define STRIPEWISE_COLLECTORS_IOSTAT_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "collectors/source.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

bool IsIostat(std::string_view text);

// Gives every device one sample for each report.
absl::StatusOr<v1::Snapshot> ReadIostat(const Source& source);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_IOSTAT_H_
