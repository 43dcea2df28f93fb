// Parses the command line and runs one verb. CLI11 is slow to compile, so only this file uses it.

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "api/version.h"
#include "cli/flag_names.h"
#include "cli/output.h"
#include "cli/verb.h"
#include "cli/verbs/verbs.h"

namespace stripewise::cli {
namespace {

constexpr Flag kFormat = {"--format", "FORMAT", "text (default) or json"};
constexpr Flag kFormatWithHtml = {"--format", "FORMAT", "text (default), json or html"};
constexpr int kHelpColumn = 35;
constexpr int kExitBadInput = 2;
constexpr int kExitCheckFailed = 3;

void Declare(const Flag& flag, CLI::App& command) {
  const std::string help = flag.help;
  if (flag.value_name == nullptr) {
    command.add_flag(flag.name, help)->disable_flag_override()->group(flag.group);
  } else {
    command.add_option(flag.name, help)->type_name(flag.value_name)->group(flag.group);
  }
}

void Declare(const Verb& verb, std::vector<std::string>& operands, CLI::App& app) {
  CLI::App& command = *app.add_subcommand(verb.name, verb.summary);
  if (verb.operand_name != nullptr) {
    command.add_option(verb.operand_name, operands, verb.operand_help)->type_name("");
  }
  Declare(verb.writes_html ? kFormatWithHtml : kFormat, command);
  for (const Flag& flag : verb.flags) Declare(flag, command);
}

absl::Status Run(const Verb& verb, const CLI::App& command, Arguments& arguments) {
  for (const CLI::Option* option : command.get_options()) {
    if (option->nonpositional() && option->count() > 0) {
      arguments.values[option->get_name()] =
          option->get_expected_min() == 0 ? "" : option->results().front();
    }
  }
  if (arguments.Value(kFormat) == "json") {
    arguments.format = Format::kJson;
  } else if (arguments.Value(kFormat) == "html" && verb.writes_html) {
    arguments.format = Format::kHtml;
  } else if (arguments.Has(kFormat) && arguments.Value(kFormat) != "text") {
    return absl::InvalidArgumentError(verb.writes_html ? "--format: give text, json or html"
                                                       : "--format: give text or json");
  }
  return verb.run(arguments);
}

absl::Status ParseAndRun(int argc, char** argv) {
  const Verb verbs[] = {AdviseVerb(), CollectVerb(),   CompareVerb(), PredictVerb(), PlanVerb(),
                        ScaleVerb(),  CalibrateVerb(), SolveVerb(),   ServeVerb(),   ArraysVerb()};
  Arguments arguments;
  CLI::App app("A performance advisor for storage arrays.", "stripewise");
  app.get_formatter()->column_width(kHelpColumn);
  app.get_formatter()->label("SUBCOMMAND", "VERB");
  app.group("Verbs");  // Its subcommands inherit this.
  app.set_version_flag("--version", absl::StrCat("stripewise ", api::kVersion),
                       "Print the version and exit");
  app.require_subcommand(0, 1);
  for (const Verb& verb : verbs) Declare(verb, arguments.operands, app);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    std::ostringstream text;
    app.exit(help_or_version, text);
    return Print(text.str());
  } catch (const CLI::ParseError& error) {
    return absl::InvalidArgumentError(absl::StrCat(error.what(), "; see --help"));
  }

  for (const Verb& verb : verbs) {
    const CLI::App& command = *app.get_subcommand(verb.name);
    if (!command.parsed()) continue;
    arguments.known_flags = verb.flags;
    for (const Verb& other : verbs)
      arguments.known_flags.insert(arguments.known_flags.end(), other.flags.begin(),
                                   other.flags.end());
    return InFlagTerms(arguments, Run(verb, command, arguments));
  }
  std::cerr << app.help();
  return absl::InvalidArgumentError("give a verb");
}

}  // namespace
}  // namespace stripewise::cli

int main(int argc, char** argv) {
  // gRPC's own log repeats our errors at great length. The user's setting, if any, stands.
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);

  const absl::Status status = stripewise::cli::ParseAndRun(argc, argv);
  if (status.ok()) return EXIT_SUCCESS;
  stripewise::cli::Tell(status.message());
  if (stripewise::cli::IsFailedCheck(status)) return stripewise::cli::kExitCheckFailed;
  return absl::IsInvalidArgument(status) ? stripewise::cli::kExitBadInput : EXIT_FAILURE;
}
