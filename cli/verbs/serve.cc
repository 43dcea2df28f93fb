#include <pthread.h>

#include <csignal>
#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "cli/output.h"
#include "cli/render/page.h"
#include "cli/verbs/verbs.h"
#include "google/protobuf/struct.pb.h"
#include "server/server.h"

namespace stripewise::cli {
namespace {

constexpr Flag kListen = {"--listen", "ADDRESS", "HOST:PORT or unix:PATH (127.0.0.1:50551)"};
constexpr Flag kAllowRemote = {"--allow-unauthenticated-remote", nullptr,
                               "Let --listen be open to other hosts"};

absl::Status Announce(const std::string& address, Format format) {
  if (format == Format::kText) {
    return Print(absl::StrCat("listening on ", Printable(address), "\n"));
  }
  google::protobuf::Struct announcement;
  (*announcement.mutable_fields())["address"].set_string_value(address);
  return PrintJson(announcement, JsonLayout::kOneLine);
}

absl::Status Run(const Arguments& arguments) {
  server::ServerOptions options;
  if (arguments.Has(kListen)) options.address = arguments.Value(kListen);
  options.allow_unauthenticated_remote = arguments.Has(kAllowRemote);

  // Blocked before gRPC starts its threads, which inherit the mask, so only sigwait gets them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGINT);
  sigaddset(&stop_signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);

  const absl::StatusOr<std::unique_ptr<server::Server>> running = server::Server::Start(options);
  RETURN_IF_ERROR(Blame(kListen.name, running.status()));
  RETURN_IF_ERROR(Announce((*running)->address(), arguments.format));

  int received = 0;
  sigwait(&stop_signals, &received);
  return absl::OkStatus();
}

}  // namespace

Verb ServeVerb() {
  return {.name = "serve",
          .summary = "Answer advise, predict and solve over gRPC",
          .operand_name = nullptr,
          .operand_help = nullptr,
          .flags = {kListen, kAllowRemote},
          .run = Run};
}

}  // namespace stripewise::cli
