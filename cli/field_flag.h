// A flag that sets a field of a message, and the parsers that only flags need.

#ifndef STRIPEWISE_CLI_FIELD_FLAG_H_
#define STRIPEWISE_CLI_FIELD_FLAG_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "cli/verb.h"

namespace stripewise::cli {

template <typename Message>
struct FieldFlag {
  Flag flag;
  const char* field;  // As in Flag.
  absl::Status (*store)(const std::string& text, Message& message);
};

template <typename Message>
void AddFieldFlags(std::span<const FieldFlag<Message>> fields, const char* group,
                   std::vector<Flag>& flags) {
  for (const auto& [flag, field, store] : fields)
    flags.push_back({flag.name, flag.value_name, flag.help, group, field});
}

template <typename Message>
absl::Status StoreFieldFlags(std::span<const FieldFlag<Message>> fields, const Arguments& arguments,
                             Message& message) {
  for (const auto& [flag, field, store] : fields) {
    if (!arguments.Has(flag)) continue;
    const absl::Status status = store(arguments.Value(flag), message);
    if (!status.ok()) return Blame(flag.name, status);
  }
  return absl::OkStatus();
}

absl::Status IsNot(const std::string& text, absl::string_view wanted);

absl::StatusOr<uint32_t> ParseCountOrZero(const std::string& text);

// Zero is refused, because a message would read it as "not given".
absl::StatusOr<uint32_t> ParseCount(const std::string& text);

absl::StatusOr<double> ParseRatio(const std::string& text);

// "50%" or "0.5". A bare "2" is refused: it could mean twice the load, 2% more or 200% more.
absl::StatusOr<double> ParseGrowth(const std::string& text);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_FIELD_FLAG_H_
