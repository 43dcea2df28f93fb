#include "cli/host_input.h"

#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "base/status_macros.h"
#include "cli/flag_names.h"
#include "cli/flag_values.h"
#include "cli/output.h"
#include "cli/snapshot_input.h"
#include "collectors/prometheus.h"
#include "server/secrets.h"

namespace stripewise::cli {
namespace {

constexpr char kPrometheusGroup[] = "From Prometheus";
constexpr Flag kPrometheus = {"--prometheus", "URL", "Read node_exporter history from there",
                              kPrometheusGroup};
constexpr Flag kInstance = {"--instance", "A,B", "These instances (default all)", kPrometheusGroup};
constexpr Flag kJob = {"--job", "NAME", "Only this job's", kPrometheusGroup};
constexpr Flag kRange = {"--range", "TIME", "How much history (default 24h)", kPrometheusGroup};
constexpr Flag kStep = {"--step", "TIME", "Between samples (default range / 1,000)",
                        kPrometheusGroup};
constexpr Flag kPrometheusToken = {"--prometheus-token-file", "FILE", "A bearer token",
                                   kPrometheusGroup};
constexpr Flag kPrometheusAuthority = {"--prometheus-ca", "FILE",
                                       "The authority to trust for https", kPrometheusGroup};
constexpr Flag kPrometheusFlags[] = {kPrometheus,      kInstance,           kJob, kRange, kStep,
                                     kPrometheusToken, kPrometheusAuthority};

absl::StatusOr<collectors::PrometheusOptions> OptionsOf(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckExclusive(arguments, kLive, kPrometheus));
  RETURN_IF_ERROR(CheckNotLive(arguments));
  if (!arguments.operands.empty())
    return absl::InvalidArgumentError("give files or --prometheus, not both");
  collectors::PrometheusOptions options = {.url = arguments.Value(kPrometheus),
                                           .job = arguments.Value(kJob)};
  ASSIGN_OR_RETURN(options.instances, Words(arguments, kInstance));
  ASSIGN_OR_RETURN(const std::string token_file, Path(arguments, kPrometheusToken));
  ASSIGN_OR_RETURN(options.bearer_token, server::ReadToken(token_file));
  ASSIGN_OR_RETURN(options.ca_file, Path(arguments, kPrometheusAuthority));
  RETURN_IF_ERROR(server::ReadCertificates(options.ca_file).status());
  RETURN_IF_ERROR(CheckExclusive(arguments, kSince, kRange));
  ASSIGN_OR_RETURN(const snapshot::Period period, PeriodOf(arguments));
  options.end_unix_seconds = arguments.Has(kUntil)
                                 ? period.until_unix_seconds
                                 : absl::ToDoubleSeconds(absl::Now() - absl::UnixEpoch());
  ASSIGN_OR_RETURN(options.range_seconds, SecondsOr(arguments, kRange, options.range_seconds));
  if (arguments.Has(kSince))
    options.range_seconds = options.end_unix_seconds - period.since_unix_seconds;
  ASSIGN_OR_RETURN(options.step_seconds, SecondsOr(arguments, kStep, 0));
  return options;
}

}  // namespace

void AddHostFlags(std::vector<Flag>& flags) {
  AddSnapshotFlags(flags);
  flags.insert(flags.end(), std::begin(kPrometheusFlags), std::end(kPrometheusFlags));
}

absl::Status CheckNoPrometheus(const Arguments& arguments) {
  if (arguments.Has(kPrometheus))
    return absl::InvalidArgumentError("give --live or --prometheus, not both");
  for (const Flag& flag : kPrometheusFlags) {
    if (arguments.Has(flag))
      return absl::InvalidArgumentError(absl::StrCat(flag.name, " needs --prometheus"));
  }
  return absl::OkStatus();
}

absl::Status ForEachHost(
    const Arguments& arguments,
    const std::function<absl::Status(v1::Snapshot snapshot, bool of_many)>& visit) {
  if (!arguments.Has(kPrometheus)) {
    RETURN_IF_ERROR(CheckNoPrometheus(arguments));
    ASSIGN_OR_RETURN(v1::Snapshot snapshot, ReadSnapshot(arguments));
    return visit(std::move(snapshot), false);
  }
  ASSIGN_OR_RETURN(const collectors::PrometheusOptions options, OptionsOf(arguments));
  int left_out = 0;
  return collectors::CollectPrometheus(
      options, [&](absl::StatusOr<v1::Snapshot> history, int host_count) {
        absl::Status status = history.status();
        if (history.ok()) {
          const std::string host = history->host_name();
          PrepareToPassOn(arguments, *history);
          status = visit(*std::move(history), host_count > 1);
          if (host_count > 1) status = Blame(host, InFlagTerms(arguments, status));
        }
        if (!absl::IsInvalidArgument(status) || ++left_out == host_count) return status;
        Tell(absl::StrCat("warning: left out ", status.message()));
        return absl::OkStatus();
      });
}

}  // namespace stripewise::cli
