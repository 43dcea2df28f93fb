#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "base/status_macros.h"
#include "base/wording.h"
#include "cli/flag_names.h"
#include "cli/flag_values.h"
#include "cli/follow.h"
#include "cli/host_input.h"
#include "cli/output.h"
#include "cli/server_flags.h"
#include "cli/snapshot_input.h"
#include "cli/verbs/verbs.h"
#include "collectors/anonymize.h"
#include "collectors/live.h"
#include "report/page.h"
#include "report/quantities.h"
#include "report/snapshot_report.h"

namespace stripewise::cli {
namespace {

constexpr Flag kOutput = {"--output", "FILE", "Write to a .json, .txtpb or .binpb file"};
constexpr Flag kHost = {"--host", "NAME", "The host's name, in place of its own"};
constexpr Flag kPush = {"--push", "ADDRESS", "Send it to a \"stripewise serve\"", kServerGroup};
constexpr Flag kFollow = {"--follow", nullptr, "Keep pushing --live, every --duration (10s)",
                          kServerGroup};
constexpr Flag kPrintScript = {"--print-script", nullptr,
                               "Print a shell script that captures as --live"};

constexpr char kHostMark[] = "{host}";
constexpr double kFollowSeconds = 10;

void Name(const Arguments& arguments, v1::Snapshot& snapshot) {
  if (arguments.Has(kHost)) snapshot.set_host_name(arguments.Value(kHost));
}

// A host's name comes from another machine, so it must not choose the folder.
std::string AsFileName(const std::string& host) {
  std::string name;
  for (const char byte : host) {
    const bool is_plain =
        absl::ascii_isalnum(byte) || (!name.empty() && absl::StrContains("._-", byte));
    name += is_plain ? std::string(1, byte)
                     : absl::StrFormat("%%%02X", static_cast<unsigned char>(byte));
  }
  return name;
}

// A failure here holds for every host, so it is kept from ForEachHost, which would go on.
absl::Status EachHost(const Arguments& arguments,
                      const std::function<absl::Status(const v1::Snapshot&, bool)>& use) {
  const bool one_place =
      arguments.Has(kOutput) &&
      (!absl::StrContains(arguments.Value(kOutput), kHostMark) || arguments.Has(kAnonymize));
  absl::Status usage;
  const absl::Status status = ForEachHost(arguments, [&](v1::Snapshot snapshot, bool of_many) {
    if (of_many && (one_place || arguments.Has(kHost))) {
      usage = absl::InvalidArgumentError(
          "there are several hosts; choose one with --instance, or put {host} in --output and keep "
          "their names");
      return absl::CancelledError();
    }
    Name(arguments, snapshot);
    return use(snapshot, of_many);
  });
  return usage.ok() ? status : usage;
}

absl::Status Save(const Arguments& arguments) {
  const std::string path = arguments.Value(kOutput);
  const absl::StatusOr<Encoding> encoding = EncodingOf(path);
  RETURN_IF_ERROR(Blame(kOutput.name, encoding.status()));
  return EachHost(arguments, [&](const v1::Snapshot& snapshot, bool /*of_many*/) {
    return WriteMessage(snapshot, *encoding,
                        absl::StrReplaceAll(path, {{kHostMark, AsFileName(snapshot.host_name())}}));
  });
}

absl::Status Show(const Arguments& arguments) {
  return EachHost(arguments, [&](const v1::Snapshot& snapshot, bool of_many) {
    if (arguments.format == Format::kJson)
      return PrintJson(snapshot, of_many ? JsonLayout::kOneLine : JsonLayout::kIndented);
    if (!of_many) return Print(report::SnapshotReport(snapshot));
    return Print(absl::StrCat("== ", report::Printable(snapshot.host_name()), "\n",
                              report::SnapshotReport(snapshot), "\n"));
  });
}

absl::Status Push(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const server::Client client, Connect(arguments, kPush));
  return EachHost(arguments, [&](const v1::Snapshot& snapshot, bool of_many) -> absl::Status {
    if (snapshot.host_name().empty())
      return absl::InvalidArgumentError("the input names no host; give --host=NAME");
    ASSIGN_OR_RETURN(const v1::PushSnapshotsResponse receipt, client.Push(snapshot));
    if (receipt.has_clock_skew_seconds())
      Tell("warning: " + wording::ClockSkew(receipt.clock_skew_seconds()));
    if (arguments.format == Format::kJson)
      return PrintJson(receipt, of_many ? JsonLayout::kOneLine : JsonLayout::kIndented);
    return Print(absl::StrCat(
        report::Printable(snapshot.host_name()), ": stored ",
        report::Count(receipt.stored_samples(), "sample"), "; ", receipt.repeated_samples(),
        " were there already",
        snapshot.runs().empty() ? "" : "; sent " + report::Count(snapshot.runs_size(), "run"),
        "\n"));
  });
}

absl::Status KeepPushing(const Arguments& arguments) {
  if (!arguments.Has(kLive) || !arguments.Has(kPush))
    return absl::InvalidArgumentError("--follow needs --live and --push");
  if (arguments.Has(kAnonymize) && !arguments.Has(kHost))
    return absl::InvalidArgumentError("--anonymize drops the host's name; give --host=NAME");
  RETURN_IF_ERROR(CheckNoPrometheus(arguments));
  ASSIGN_OR_RETURN(collectors::LiveOptions options, LiveOptionsOf(arguments));
  options.intervals = 1;
  ASSIGN_OR_RETURN(options.interval_seconds, SecondsOr(arguments, kDuration, kFollowSeconds));
  StopSignals signals;
  ASSIGN_OR_RETURN(const server::Client client, Connect(arguments, kPush));
  Tell(absl::StrCat("pushing a sample every ", report::Time(options.interval_seconds)));
  const auto prepare = [&](v1::Snapshot& snapshot) {
    if (arguments.Has(kAnonymize)) collectors::Anonymize(snapshot);
    Name(arguments, snapshot);
    for (std::string& warning : *snapshot.mutable_warnings())
      warning = WithFlags(arguments, warning);
  };
  return Follow(std::move(options), prepare, client, signals);
}

absl::Status PrintScript(const Arguments& arguments) {
  for (const Flag& flag : {kOutput, kPush, kFollow, kLive, kAnonymize, kHost, kSince, kUntil})
    RETURN_IF_ERROR(CheckExclusive(arguments, kPrintScript, flag));
  RETURN_IF_ERROR(CheckNoServerFlags(arguments, kPush));
  RETURN_IF_ERROR(CheckNoPrometheus(arguments));
  if (!arguments.operands.empty())
    return absl::InvalidArgumentError("give files or --print-script, not both");
  ASSIGN_OR_RETURN(collectors::LiveOptions options, LiveOptionsOf(arguments));
  // A minute, in few enough readings that the result can be mailed.
  constexpr double kScriptSeconds = 60;
  constexpr double kScriptIntervals = 12;
  ASSIGN_OR_RETURN(const double seconds, SecondsOr(arguments, kDuration, kScriptSeconds));
  options.interval_seconds = std::ceil(seconds / kScriptIntervals);
  options.intervals = static_cast<int>(std::round(seconds / options.interval_seconds));
  return Print(collectors::CaptureScript(options));
}

absl::Status RunCollect(const Arguments& arguments) {
  if (arguments.Has(kPrintScript)) return PrintScript(arguments);
  RETURN_IF_ERROR(CheckExclusive(arguments, kOutput, kPush));
  if (arguments.Has(kFollow)) return KeepPushing(arguments);
  if (arguments.Has(kPush)) return Push(arguments);
  RETURN_IF_ERROR(CheckNoServerFlags(arguments, kPush));
  return arguments.Has(kOutput) ? Save(arguments) : Show(arguments);
}

}  // namespace

Verb CollectVerb() {
  std::vector<Flag> flags = {kOutput, kAnonymize, kHost, kPrintScript};
  AddHostFlags(flags);
  flags = WithServerFlags(flags, kPush);
  flags.push_back(kFollow);
  return {.name = "collect",
          .summary = "Merge statistics into one snapshot",
          .operand_name = kSnapshotOperandName,
          .operand_help = kSnapshotOperandHelp,
          .flags = flags,
          .run = RunCollect};
}

}  // namespace stripewise::cli
