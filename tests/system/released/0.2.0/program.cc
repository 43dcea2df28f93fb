// A program as a user of release 0.2.0 wrote it, which calls each function and sets each option
// that this release added. It must build and exit 0 against every later release.

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <iterator>
#include <memory>
#include <string>

#include "advisor/advisor.h"
#include "advisor/running_advisor.h"
#include "api/c/stripewise.h"
#include "collectors/archives.h"
#include "collectors/collect.h"
#include "collectors/live.h"
#include "server/advisor_service.h"
#include "server/fleet_service.h"

namespace {

namespace collectors = stripewise::collectors;
namespace server = stripewise::server;
namespace v1 = stripewise::v1;

constexpr char kSnapshot[] = "tests/system/released/0.2.0/snapshot.binpb";

void Check(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "no longer works: " << what << '\n';
  std::exit(EXIT_FAILURE);
}

v1::Snapshot Collect(const std::string& bytes) {
  const collectors::CollectOptions options = {.since_unix_seconds = 1.7e9,
                                              .until_unix_seconds = 1.8e9,
                                              .unpacker = collectors::ArchiveUnpacker(),
                                              .program_folders = {}};
  v1::Snapshot snapshot = collectors::CollectFiles({kSnapshot}, options).value();
  Check(snapshot.arrays_size() == 3, "CollectFiles");
  Check(collectors::CollectFileBytes("one", bytes, options).value().arrays_size() == 3,
        "CollectFileBytes");
  Check(collectors::CollectUploads({{.name = "one", .bytes = bytes}}, options)
                .value()
                .arrays_size() == 3,
        "CollectUploads");
  Check(collectors::CaptureScript({}).starts_with("#!"), "CaptureScript");
  return snapshot;
}

void Ask(const v1::Snapshot& snapshot) {
  const stripewise::Progress progress = [](double) { return true; };
  v1::AdviseRequest advise;
  *advise.mutable_snapshot() = snapshot;
  stripewise::RunningAdvisor advisor;
  Check(advisor.Advise(advise).ok() && !advisor.Advise(advise, progress).value().arrays().empty(),
        "RunningAdvisor");
  Check(absl::IsInvalidArgument(stripewise::Compare({}, progress).status()), "Compare");
}

void CallThroughC(const std::string& bytes) {
  Check(stripewise_version()[0] != 0, "stripewise_version");
  stripewise_cancel* const cancel = stripewise_cancel_new();
  char* answer = nullptr;
  size_t size = 0;
  const char* const path = kSnapshot;
  Check(stripewise_collect(&path, 1, STRIPEWISE_JSON, cancel, &answer, &size) == STRIPEWISE_OK,
        "stripewise_collect");
  const std::string request = "{\"snapshot\": " + std::string(answer, size) + "}";
  stripewise_free(answer);
  Check(stripewise_collect_bytes("one", bytes.data(), bytes.size(), STRIPEWISE_PROTOBUF, nullptr,
                                 &answer, nullptr) == STRIPEWISE_OK,
        "stripewise_collect_bytes");
  stripewise_free(answer);
  const auto call = [&](const char* method) {
    const int status = stripewise_call(method, STRIPEWISE_JSON, request.data(), request.size(),
                                       cancel, &answer, &size);
    stripewise_free(answer);
    return status;
  };
  Check(call("Advise") == STRIPEWISE_OK && call("Plan") == STRIPEWISE_INVALID_ARGUMENT &&
            call("Guess") == STRIPEWISE_UNIMPLEMENTED,
        "stripewise_call");
  stripewise_cancel_request(cancel);
  Check(call("Advise") == STRIPEWISE_CANCELLED, "stripewise_cancel_request");
  stripewise_cancel_free(cancel);
}

void Serve(const std::string& folder) {
  const auto gate = std::make_shared<server::Gate>(server::GateOptions{
      .max_request_bytes = 1 << 20,
      .may_write_host = [](const grpc::ServerContext&, const std::string&) { return true; }});
  Check(server::FleetService::Open({.state_folder = folder, .log = [](const std::string&) {}}, gate)
            .ok(),
        "FleetOptions");
  grpc::ServerContext context;
  const v1::CompareRequest request;
  v1::CompareResponse response;
  Check(!server::AdvisorService(gate).Compare(&context, &request, &response).ok(),
        "AdvisorService::Compare");
}

}  // namespace

int main() {
  std::ifstream file(kSnapshot, std::ios::binary);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  Ask(Collect(bytes));
  CallThroughC(bytes);
  Serve(std::string(std::getenv("TEST_TMPDIR")) + "/state");
}
