// From the array messages to the array model's structs. Messages must have passed CheckFields.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_ARRAY_MESSAGES_H_
#define STRIPEWISE_ADVISOR_MESSAGES_ARRAY_MESSAGES_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "advisor/array/array_model.h"
#include "stripewise/v1/array.pb.h"

namespace stripewise::messages {

std::optional<array::Level> ToLevel(v1::RaidLevel level);

// Whether the message says how long an I/O takes.
bool HasTiming(const v1::Drive& drive);

// These refuse what no drive or array can be. Fields may still be missing.
absl::Status CheckDrive(const v1::Drive& drive, const std::string& path);
absl::Status CheckArray(const v1::Array& message, const std::string& path);

absl::StatusOr<array::Layout> ToLayout(const v1::Array& message, const std::string& path);

struct Scenario {
  array::ArrayModel array;
  array::Workload workload;
  // Each input that was missing, and what was taken for it.
  std::vector<std::string> assumptions;
};

absl::StatusOr<Scenario> ToScenario(const v1::Scenario& message);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_ARRAY_MESSAGES_H_
