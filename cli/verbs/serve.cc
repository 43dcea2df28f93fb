#include <sys/resource.h>

#include <csignal>
#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "cli/flag_names.h"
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
constexpr Flag kMetrics = {"--metrics", "ADDRESS", "Serve /metrics to all, on a [HOST:]PORT",
                           "Options", "metrics_address"};
constexpr Flag kMaxCalls = {"--max-calls", "COUNT", "Of each kind at once (default 32)"};
constexpr Flag kMaxMemory = {"--max-request-memory", "SIZE",
                             "For parsed requests (default 512MiB)"};

constexpr char kWeb[] = "HTTP";
constexpr Flag kHttp = {"--http", "ADDRESS", "Serve JSON and pages on a PORT or HOST:PORT", kWeb,
                        "http_address"};
constexpr Flag kHttpHosts = {"--http-hosts", "A,B", "The names that it is reached by", kWeb,
                             "http_hosts"};
constexpr Flag kHttpOrigins = {"--http-origins", "A,B", "The web sites whose pages may call it",
                               kWeb, "http_origins"};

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
constexpr Flag kHostWriters = {"--tls-host-writers", nullptr,
                               "Other certificates write the hosts they name", kAccess,
                               "certificates_name_hosts"};
constexpr Flag kToken = {"--token-file", "FILE", "A token that may read and write", kAccess,
                         "token_file"};
constexpr Flag kReadToken = {"--read-token-file", "FILE", "A token that may only read", kAccess,
                             "read_token_file"};
constexpr Flag kHostTokens = {"--host-tokens-file", "FILE",
                              "Lines of HOST TOKEN; each writes its host", kAccess,
                              "host_tokens_file"};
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
  ASSIGN_OR_RETURN(access.host_tokens_file, Path(arguments, kHostTokens));
  access.certificates_name_hosts = arguments.Has(kHostWriters);
  return access;
}

absl::Status CheckNeeded(const Arguments& arguments, const Flag& needed,
                         std::initializer_list<Flag> flags) {
  for (const Flag& flag : flags) {
    if (arguments.Has(flag) && !arguments.Has(needed))
      return absl::InvalidArgumentError(absl::StrCat(flag.name, " needs ", needed.name));
  }
  return absl::OkStatus();
}

absl::StatusOr<server::FleetOptions> FleetOf(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckNeeded(arguments, kStateDir, {kMaxArrays, kHistoryWindow, kRefresh}));
  server::FleetOptions fleet;
  ASSIGN_OR_RETURN(fleet.state_folder, Path(arguments, kStateDir));
  ASSIGN_OR_RETURN(fleet.max_arrays, CountOr(arguments, kMaxArrays, fleet.max_arrays));
  ASSIGN_OR_RETURN(fleet.window_seconds,
                   SecondsOr(arguments, kHistoryWindow, fleet.window_seconds));
  ASSIGN_OR_RETURN(fleet.refresh_seconds, SecondsOr(arguments, kRefresh, fleet.refresh_seconds));
  fleet.log = [](const std::string& line) { Tell("warning: " + line); };
  return fleet;
}

absl::Status Announce(const server::Server& running, Format format) {
  const std::string metrics = running.metrics_address();
  const std::string url = running.http_url();
  if (format == Format::kText) {
    return Print(absl::StrCat("listening on ", report::Printable(running.address()), "\n",
                              metrics.empty() ? "" : "metrics on http://" + metrics + "/metrics\n",
                              url.empty() ? "" : "pages and JSON on " + url + "/\n"));
  }
  google::protobuf::Struct announcement;
  (*announcement.mutable_fields())["address"].set_string_value(running.address());
  if (!metrics.empty())
    (*announcement.mutable_fields())["metrics_address"].set_string_value(metrics);
  if (!url.empty())
    (*announcement.mutable_fields())["http_address"].set_string_value(
        url.substr(url.rfind('/') + 1));
  return PrintJson(announcement, JsonLayout::kOneLine);
}

void FitProcessToServe() {
  // A write past a limit on file size then fails as on a full disk, and does not kill us.
  std::signal(SIGXFSZ, SIG_IGN);
  // OpenSSL writes to sockets whose clients may have left.
  std::signal(SIGPIPE, SIG_IGN);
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
  ASSIGN_OR_RETURN(options.max_request_bytes,
                   BytesOr(arguments, kMaxMemory, options.max_request_bytes));
  RETURN_IF_ERROR(CheckNeeded(arguments, kHttp, {kHttpHosts, kHttpOrigins}));
  ASSIGN_OR_RETURN(options.http_address, Path(arguments, kHttp));
  ASSIGN_OR_RETURN(options.http_hosts, Words(arguments, kHttpHosts));
  ASSIGN_OR_RETURN(options.http_origins, Words(arguments, kHttpOrigins));
  options.reword = FlagNamer(arguments, /*values=*/true);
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
          .summary = "Serve gRPC and HTTP, and keep hosts' history",
          .operand_name = nullptr,
          .operand_help = nullptr,
          .flags = {kListen,      kMetrics,     kMaxCalls,  kMaxMemory,  kHttp,
                    kHttpHosts,   kHttpOrigins, kStateDir,  kMaxArrays,  kHistoryWindow,
                    kRefresh,     kCertificate, kKey,       kClientCa,   kWriters,
                    kHostWriters, kToken,       kReadToken, kHostTokens, kAllowRemote},
          .run = RunServe};
}

}  // namespace stripewise::cli
