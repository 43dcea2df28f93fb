// From the Drive message to the model's drive. Messages must have passed CheckFields.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_DRIVE_MESSAGES_H_
#define STRIPEWISE_ADVISOR_MESSAGES_DRIVE_MESSAGES_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "advisor/array/array_model.h"
#include "stripewise/v1/array.pb.h"

namespace stripewise::messages {

inline constexpr int kMaxOutstanding = 65'536;

// Refuses what no drive can be. Fields may still be missing.
absl::Status CheckDrive(const v1::Drive& drive, const std::string& path);

// Whether the message says enough for ToDrive: a kind, or how long an I/O takes.
bool IsDescribed(const v1::Drive& drive);

// A generic drive fills the gaps, and those that matter to any load join `assumptions`.
array::Drive ToDrive(const v1::Drive& message, std::vector<std::string>& assumptions);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_DRIVE_MESSAGES_H_
