// The library names the fields of its requests, and the user typed flags. This goes from one to the
// other.

#ifndef STRIPEWISE_CLI_FLAG_NAMES_H_
#define STRIPEWISE_CLI_FLAG_NAMES_H_

#include <string>

#include "absl/status/status.h"
#include "cli/verb.h"
#include "report/reword.h"

namespace stripewise::cli {

// Replaces each `field` that a flag sets with that flag.
std::string WithFlags(const Arguments& arguments, const std::string& text);

// The same for a report. With `values`, a flag shows what it takes, as in --raid=LEVEL.
report::Reword FlagNamer(const Arguments& arguments, bool values = false);

// Whether the status starts with the path of a field that one of the given flags set.
bool BlamesAFlag(const Arguments& arguments, const absl::Status& status);

// As WithFlags, and also for the path that the status starts with.
absl::Status InFlagTerms(const Arguments& arguments, const absl::Status& status);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_FLAG_NAMES_H_
