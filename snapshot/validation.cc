#include "snapshot/validation.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/match.h"
#include "base/interruption.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/unknown_field_set.h"

namespace stripewise::snapshot {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Products and squares of a few such numbers neither overflow nor vanish.
constexpr double kLargest = 1e21;
constexpr double kSmallest = 1e-21;

std::optional<Fault> NumberFault(absl::string_view name, double value) {
  const auto fault = [&](const char* rule) {
    return Fault{"", absl::StrCat(rule, ", but is ", value)};
  };
  if (!std::isfinite(value)) return fault("must be a finite number");
  if (value < 0) return fault("must not be negative");
  if (value > kLargest || (value > 0 && value < kSmallest))
    return fault("must be between 1e-21 and 1e21 unless it is 0");
  if (value > 1 && (absl::EndsWith(name, "_fraction") || absl::EndsWith(name, "_fractions") ||
                    absl::EndsWith(name, "hit_ratio"))) {
    return fault("must be between 0 and 1");
  }
  return std::nullopt;
}

// `index` is negative for a singular field.
std::optional<Fault> ValueFault(const Message& message, const FieldDescriptor* field, int index) {
  const auto& reflection = *message.GetReflection();
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return FindFault(index < 0 ? reflection.GetMessage(message, field)
                                 : reflection.GetRepeatedMessage(message, field, index));
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return NumberFault(field->name(), index < 0
                                            ? reflection.GetDouble(message, field)
                                            : reflection.GetRepeatedDouble(message, field, index));
    case FieldDescriptor::CPPTYPE_ENUM: {
      const int value = index < 0 ? reflection.GetEnumValue(message, field)
                                  : reflection.GetRepeatedEnumValue(message, field, index);
      if (field->enum_type()->FindValueByNumber(value) != nullptr) return std::nullopt;
      return Fault{"", absl::StrCat("unknown value ", value)};
    }
    case FieldDescriptor::CPPTYPE_UINT32:
      if (field->name() == "format_version" &&
          reflection.GetUInt32(message, field) > kFormatVersion) {
        return Fault{"", absl::StrCat("this release reads versions up to ", kFormatVersion,
                                      "; upgrade Stripewise")};
      }
      return std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace

// The path is built on the way out, so that a good request costs no strings.
std::optional<Fault> FindFault(const Message& message) {
  const auto& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const int end = field->is_repeated() ? reflection.FieldSize(message, field) : 0;
    for (int index = field->is_repeated() ? 0 : -1; index < end; ++index) {
      if (index >= 0) Checkpoint();
      std::optional<Fault> fault = ValueFault(message, field, index);
      if (!fault) continue;
      const std::string name(field->name());
      const std::string step = index < 0 ? name : ElementPath(name, index);
      fault->path = fault->path.empty() ? step : absl::StrCat(step, ".", fault->path);
      return fault;
    }
  }
  const auto& unknown = reflection.GetUnknownFields(message);
  if (unknown.empty()) return std::nullopt;
  return Fault{"", absl::StrCat("unknown field number ", unknown.field(0).number())};
}

std::string ElementPath(const std::string& path, int index) {
  return absl::StrCat(path, "[", index, "]");
}

absl::Status CheckFields(const Message& request) {
  const std::optional<Fault> fault = FindFault(request);
  if (!fault) return absl::OkStatus();
  return FieldError(fault->path.empty() ? "request" : fault->path, fault->problem);
}

absl::Status CheckAboveZero(const Message& message, const std::string& path,
                            std::initializer_list<const char*> fields) {
  const auto& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> present;
  reflection.ListFields(message, &present);
  for (const FieldDescriptor* field : present) {
    if (std::find(fields.begin(), fields.end(), field->name()) != fields.end() &&
        reflection.GetDouble(message, field) == 0)
      return FieldError(absl::StrCat(path, ".", field->name()), "must be above 0");
  }
  return absl::OkStatus();
}

}  // namespace stripewise::snapshot
