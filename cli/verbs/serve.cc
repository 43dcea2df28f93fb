#include <sys/resource.h>

#include <csignal>
#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "cli/flag_values.h"
#include "cli/output.h"
#include "cli/stop_signals.h"
#include "cli/verbs/verbs.h"
#include "google/protobuf/struct.pb.h"
#include "report/page.h"
#include "server/server.h"

namespace stripewise::cli {
namespace {

constexpr Flag kListen = {"--listen", "ADDRESS", "HOST:PORT or unix:PATH (127.0.0.1:50551)",
                          "Options", "address"};
constexpr Flag kMetrics = {"--metrics", "ADDRESS", "Serve /metrics on a PORT or HOST:PORT",
                           "Options", "metrics_address"};
constexpr Flag kMaxCalls = {"--max-calls", "COUNT", "Under way at once (default 32)"};

constexpr char kHistory[] = "History";
constexpr Flag kStateDir = {"--state-dir", "FOLDER", "Keep what collectors push, there", kHistory,
                            "state_folder"};
constexpr Flag kMaxArrays = {"--max-arrays", "COUNT", "To keep (default 10000)", kHistory,
                             "max_arrays"};
constexpr Flag kHistoryWindow = {"--window", "TIME", "The history that is \"now\" (default 24h)",
                                 kHistory};
constexpr Flag kRefresh = {"--refresh", "TIME", "How often to advise unasked (default 60s)",
                           kHistory};

constexpr char kAccess[] = "Who may call";
constexpr Flag kCertificate = {"--tls-cert", "FILE", "The server's certificate chain", kAccess,
                               "certificate_file"};
constexpr Flag kKey = {"--tls-key", "FILE", "Its private key", kAccess, "key_file"};
constexpr Flag kClientCa = {"--tls-client-ca", "FILE", "Require certificates from this authority",
                            kAccess, "client_ca_file"};
constexpr Flag kWriters = {"--tls-writers", "A,B", "Only certificates of these names write",
                           kAccess, "writers"};
constexpr Flag kToken = {"--token-file", "FILE", "A token that may read and write", kAccess,
                         "token_file"};
constexpr Flag kReadToken = {"--read-token-file", "FILE", "A token that may only read", kAccess,
                             "read_token_file"};
constexpr Flag kAllowRemote = {"--allow-unauthenticated-remote", nullptr,
                               "Serve other hosts without those", kAccess,
                               "allow_unauthenticated_remote"};

absl::StatusOr<server::AccessOptions> AccessOf(const Arguments& arguments) {
  server::AccessOptions access;
  ASSIGN_OR_RETURN(access.certificate_file, Path(arguments, kCertificate));
  ASSIGN_OR_RETURN(access.key_file, Path(arguments, kKey));
  ASSIGN_OR_RETURN(access.client_ca_file, Path(arguments, kClientCa));
  ASSIGN_OR_RETURN(access.writers, Words(arguments, kWriters));
  ASSIGN_OR_RETURN(access.token_file, Path(arguments, kToken));
  ASSIGN_OR_RETURN(access.read_token_file, Path(arguments, kReadToken));
  return access;
}

absl::StatusOr<server::FleetOptions> FleetOf(const Arguments& arguments) {
  for (const Flag& flag : {kMaxArrays, kHistoryWindow, kRefresh}) {
    if (arguments.Has(flag) && !arguments.Has(kStateDir))
      return absl::InvalidArgumentError(absl::StrCat(flag.name, " needs --state-dir"));
  }
  server::FleetOptions fleet;
  ASSIGN_OR_RETURN(fleet.state_folder, Path(arguments, kStateDir));
  ASSIGN_OR_RETURN(fleet.max_arrays, CountOr(arguments, kMaxArrays, fleet.max_arrays));
  ASSIGN_OR_RETURN(fleet.window_seconds,
                   SecondsOr(arguments, kHistoryWindow, fleet.window_seconds));
  ASSIGN_OR_RETURN(fleet.refresh_seconds, SecondsOr(arguments, kRefresh, fleet.refresh_seconds));
  return fleet;
}

absl::Status Announce(const server::Server& running, Format format) {
  const std::string metrics = running.metrics_address();
  if (format == Format::kText) {
    return Print(
        absl::StrCat("listening on ", report::Printable(running.address()), "\n",
                     metrics.empty() ? "" : "metrics on http://" + metrics + "/metrics\n"));
  }
  google::protobuf::Struct announcement;
  (*announcement.mutable_fields())["address"].set_string_value(running.address());
  if (!metrics.empty())
    (*announcement.mutable_fields())["metrics_address"].set_string_value(metrics);
  return PrintJson(announcement, JsonLayout::kOneLine);
}

void FitProcessToServe() {
  // A write past a limit on file size then fails as on a full disk, and does not kill us.
  std::signal(SIGXFSZ, SIG_IGN);
  // Each collector holds a connection, and the usual soft limit is 1,024 files.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
}

absl::Status RunServe(const Arguments& arguments) {
  server::ServerOptions options;
  if (arguments.Has(kListen)) options.address = arguments.Value(kListen);
  options.allow_unauthenticated_remote = arguments.Has(kAllowRemote);
  ASSIGN_OR_RETURN(options.metrics_address, Path(arguments, kMetrics));
  ASSIGN_OR_RETURN(options.max_calls, CountOr(arguments, kMaxCalls, options.max_calls));
  ASSIGN_OR_RETURN(options.access, AccessOf(arguments));
  ASSIGN_OR_RETURN(options.fleet, FleetOf(arguments));

  FitProcessToServe();
  StopSignals signals;
  ASSIGN_OR_RETURN(const std::unique_ptr<server::Server> running, server::Server::Start(options));
  RETURN_IF_ERROR(Announce(*running, arguments.format));
  while (!signals.Wait(/*seconds=*/3600)) {
  }
  return absl::OkStatus();
}

}  // namespace

Verb ServeVerb() {
  return {.name = "serve",
          .summary = "Answer over gRPC, and keep hosts' history",
          .operand_name = nullptr,
          .operand_help = nullptr,
          .flags = {kListen, kMetrics, kMaxCalls, kStateDir, kMaxArrays, kHistoryWindow, kRefresh,
                    kCertificate, kKey, kClientCa, kWriters, kToken, kReadToken, kAllowRemote},
          .run = RunServe};
}

}  // namespace stripewise::cli
