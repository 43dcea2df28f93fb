// How a verb declares its flags and reads them. Only main.cc knows the parser behind this.

#ifndef STRIPEWISE_CLI_VERB_H_
#define STRIPEWISE_CLI_VERB_H_

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace stripewise::cli {

struct Flag {
  const char* name;               // With its dashes.
  const char* value_name;         // Null for a switch.
  const char* help;               // At most 45 characters, so that --help fits 80 columns.
  const char* group = "Options";  // Its heading in --help.
  // The library's name for what it sets. An array's and a workload's fields go without the path
  // to that array or workload.
  const char* field = nullptr;
};

enum class Format { kText, kJson, kHtml };

// What the user typed after the verb.
struct Arguments {
  bool Has(const Flag& flag) const { return values.contains(flag.name); }
  // Empty for a switch, and for a flag that was not given.
  std::string Value(const Flag& flag) const { return Has(flag) ? values.at(flag.name) : ""; }

  Format format = Format::kText;
  std::vector<std::string> operands;
  std::map<std::string, std::string> values;
  // Those of this verb, and then those of the others.
  std::vector<Flag> known_flags;
};

struct Verb {
  const char* name;
  const char* summary;
  const char* operand_name;  // Null if the verb takes none.
  const char* operand_help;
  std::vector<Flag> flags;
  // kInvalidArgument means bad input or usage, and exits 2. Any other failure exits 1.
  absl::Status (*run)(const Arguments& arguments);
  bool writes_html = false;
};

// Puts "place: " before the message of bad input, where the place is a flag or a file. Any other
// status is no fault of that place, and passes unchanged.
absl::Status Blame(std::string_view place, const absl::Status& status);

// For a result that the user asked to have fail a script. It exits 3.
absl::Status CheckFailed(const std::string& message);
bool IsFailedCheck(const absl::Status& status);

// Fails if both flags were given.
absl::Status CheckExclusive(const Arguments& arguments, const Flag& first, const Flag& second);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_VERB_H_
