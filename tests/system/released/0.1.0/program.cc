// A program as a user of release 0.1.0 wrote it, which calls each public function and sets each
// option. It must build and exit 0 against every later release.

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <string>
#include <vector>

#include "advisor/advisor.h"
#include "collectors/anonymize.h"
#include "collectors/catalogue.h"
#include "collectors/collect.h"
#include "collectors/live.h"
#include "collectors/prometheus.h"
#include "grpcpp/server_builder.h"
#include "server/advisor_service.h"
#include "server/fleet_service.h"

namespace {

namespace collectors = stripewise::collectors;
namespace server = stripewise::server;
namespace v1 = stripewise::v1;

void Check(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "no longer works: " << what << '\n';
  std::exit(EXIT_FAILURE);
}

void Collect(v1::Snapshot& snapshot) {
  snapshot = collectors::CollectPaths({"tests/system/released/0.1.0/snapshot.binpb"}).value();
  v1::Snapshot copy = collectors::CollectBytes("copy", snapshot.SerializeAsString()).value();
  Check(copy.devices_size() == snapshot.devices_size(), "CollectBytes");
  collectors::Anonymize(copy);
  Check(copy.host_name().empty(), "Anonymize");

  Check(!collectors::StandardProgramFolders().empty(), "StandardProgramFolders");
  const collectors::LiveOptions live = {.root = "no-such-root",
                                        .intervals = 1,
                                        .interval_seconds = 1,
                                        .now = [] { return 1e9; },
                                        .sleep = [](double) {},
                                        .program_folders = {},
                                        .program_seconds = 1,
                                        .program_output_bytes = 1};
  Check(!collectors::CollectLive(live).ok(), "CollectLive");
  // The range is refused before any call is made.
  const collectors::PrometheusOptions prometheus = {.url = "",
                                                    .bearer_token = "",
                                                    .ca_file = "",
                                                    .instances = {},
                                                    .job = "",
                                                    .end_unix_seconds = 0,
                                                    .range_seconds = 0,
                                                    .step_seconds = 0,
                                                    .timeout_seconds = 1};
  const collectors::HostVisitor visit = [](const absl::StatusOr<v1::Snapshot>& history, int) {
    return history.status();
  };
  Check(absl::IsInvalidArgument(collectors::CollectPrometheus(prometheus, visit)),
        "CollectPrometheus");
}

void Ask(const v1::Snapshot& snapshot) {
  const stripewise::Progress progress = [](double) { return true; };
  v1::AdviseRequest advise;
  *advise.mutable_snapshot() = snapshot;
  Check(stripewise::Advise(advise, progress).value().arrays_size() ==
            std::ssize(stripewise::ArrayNames(snapshot).value()),
        "Advise");

  // One exponential server at half its capacity takes twice its service time.
  v1::PredictRequest predict;
  v1::Array& array = *predict.mutable_scenario()->mutable_array();
  array.set_level(v1::RAID_LEVEL_SINGLE);
  array.set_drive_count(1);
  array.mutable_drive()->set_service_seconds(0.01);
  predict.mutable_scenario()->add_workloads()->set_iops(50);
  Check(std::abs(stripewise::Predict(predict).value().latency_seconds() - 0.02) < 1e-6, "Predict");

  v1::CalibrateRequest calibrate;
  v1::Run& run = *calibrate.mutable_snapshot()->add_runs();
  run.set_outstanding(1);
  run.set_read_fraction(1);
  run.set_iops(100);
  Check(stripewise::Calibrate(calibrate).value().model().runs_size() == 1, "Calibrate");

  v1::PlanRequest plan;
  plan.add_workloads()->set_iops(100);
  std::vector<std::string> warnings;
  *plan.mutable_catalogue() =
      collectors::ReadCatalogue("example", collectors::CatalogueCsv(stripewise::ExampleCatalogue()),
                                warnings)
          .value();
  Check(stripewise::kMaxPlanThreads >= 256 &&
            !stripewise::Plan(plan, progress, 2).value().arrays().empty(),
        "Plan");
  Check(absl::IsInvalidArgument(stripewise::Solve({}, progress).status()), "Solve");
  Check(absl::IsInvalidArgument(stripewise::Scale({}, progress).status()), "Scale");
}

void Serve(const std::string& folder) {
  const auto gate = std::make_shared<server::Gate>(server::GateOptions{
      .authorize = [](const grpc::ServerContext&) { return server::Access::kRead; },
      .observe = [](std::string_view, absl::StatusCode, double) {},
      .max_calls = 2,
      .max_pushers = 2,
      .max_watchers = 2});
  server::AdvisorService advisor(gate);
  const std::unique_ptr<server::FleetService> fleet =
      server::FleetService::Open(
          {.state_folder = folder, .max_arrays = 2, .window_seconds = 60, .refresh_seconds = 60},
          gate)
          .value();
  grpc::ServerBuilder builder;
  builder.RegisterService(&advisor).RegisterService(fleet.get());
  const std::unique_ptr<grpc::Server> running = builder.BuildAndStart();

  grpc::ClientContext asking;
  v1::SolveResponse solution;
  Check(v1::AdvisorService::NewStub(running->InProcessChannel({}))
                ->Solve(&asking, {}, &solution)
                .error_code() == grpc::INVALID_ARGUMENT,
        "AdvisorService");
  grpc::ClientContext deleting;
  v1::DeleteHostResponse deleted;
  Check(v1::FleetService::NewStub(running->InProcessChannel({}))
                ->DeleteHost(&deleting, {}, &deleted)
                .error_code() == grpc::PERMISSION_DENIED,
        "FleetService");
  Check(fleet->Summaries().empty(), "Summaries");
  fleet->Drain();
  running->Shutdown();
}

}  // namespace

int main() {
  v1::Snapshot snapshot;
  Collect(snapshot);
  Ask(snapshot);
  Serve(std::string(std::getenv("TEST_TMPDIR")) + "/state");
}
