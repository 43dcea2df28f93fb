#include "cli/flag_names.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "re2/re2.h"

namespace stripewise::cli {
namespace {

// Without the path to the array or the workload that flags describe.
std::string WithinItsMessage(std::string path) {
  static const RE2& root = *new RE2(R"(^(stated|scenario\.array|(scenario\.)?workloads\[0\])\.)");
  RE2::Replace(&path, root, "");
  return path;
}

// Where several flags set the field, the one that was given.
const Flag* FlagFor(const Arguments& arguments, const std::string& path) {
  static const RE2& element = *new RE2(R"(\[\d+\].*)");
  std::string field = WithinItsMessage(path);
  RE2::Replace(&field, element, "");
  // K+M layouts are given with the levels.
  if (field == "data_units" || field == "parity_units") field = "level";
  if (field == "scope.levels") field = "scope.spread_stripes";
  const Flag* found = nullptr;
  for (const Flag& flag : arguments.known_flags) {
    if (flag.field == nullptr || field != flag.field) continue;
    if (arguments.Has(flag)) return &flag;
    if (found == nullptr) found = &flag;
  }
  return found;
}

// Empty if the message starts otherwise, as with a file that is named like a field.
std::string LeadingPath(const Arguments& arguments, const absl::Status& status) {
  static const RE2& leading = *new RE2(R"(^([a-z0-9_.\[\]]+): )");
  std::string path;
  RE2::PartialMatch(std::string(status.message()), leading, &path);
  const bool typed = std::ranges::count(arguments.operands, path) > 0 ||
                     std::ranges::any_of(arguments.values,
                                         [&](const auto& entry) { return entry.second == path; });
  return typed ? "" : path;
}

// For a part that several flags describe together.
std::string InWords(const std::string& path) {
  if (path == "snapshot") return "the input";
  if (path == "scope") return "the search";
  if (path == "workloads[0]" || path == "scenario.workloads[0]" || path == "scenario.workloads")
    return "the load";
  const std::string part = WithinItsMessage(path);
  return part == path ? path : "the " + part;
}

}  // namespace

std::string WithFlags(const Arguments& arguments, const std::string& text) {
  return FlagNamer(arguments)(text);
}

report::Reword FlagNamer(const Arguments& arguments, bool values) {
  return [&arguments, values](const std::string& text) {
    static const RE2& mention = *new RE2(R"((?s)(.*?)`([\w.]+)`)");
    std::string result;
    re2::StringPiece rest(text);
    for (std::string before, field; RE2::Consume(&rest, mention, &before, &field);) {
      const Flag* flag = FlagFor(arguments, field);
      absl::StrAppend(&result, before,
                      flag == nullptr ? absl::StrCat("`", field, "`") : flag->name);
      if (flag != nullptr && values && flag->value_name != nullptr)
        absl::StrAppend(&result, "=", flag->value_name);
    }
    return result.append(rest.data(), rest.size());
  };
}

bool BlamesAFlag(const Arguments& arguments, const absl::Status& status) {
  const Flag* flag = FlagFor(arguments, LeadingPath(arguments, status));
  return flag != nullptr && arguments.Has(*flag);
}

absl::Status InFlagTerms(const Arguments& arguments, const absl::Status& status) {
  if (IsFailedCheck(status)) return status;
  const std::string path = LeadingPath(arguments, status);
  const Flag* flag = FlagFor(arguments, path);
  const std::string rest(status.message().substr(path.size()));
  return {status.code(),
          (flag == nullptr ? InWords(path) : flag->name) + WithFlags(arguments, rest)};
}

}  // namespace stripewise::cli
