#include "server/server.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <string>

#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "server/address.h"
#include "server/client.h"

namespace stripewise::server {
namespace {

using ::testing::HasSubstr;

template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message));
  return message;
}

v1::AdviseRequest AdviseRequest() {
  return FromText<v1::AdviseRequest>(R"pb(
    snapshot {
      devices {
        name: "sda"
        samples {
          duration_seconds: 60
          reads_per_second: 50
          read_latency_seconds: 0.02
          busy_fraction: 0.5
        }
      }
    })pb");
}

v1::PredictRequest PredictRequest() {
  return FromText<v1::PredictRequest>(R"pb(
    scenario {
      array {
        level: RAID_LEVEL_RAID0
        drive_count: 15
        drive { service_seconds: 0.01 }
      }
      workloads { iops: 1000 }
    })pb");
}

v1::CalibrateRequest CalibrateRequest() {
  return FromText<v1::CalibrateRequest>(R"pb(
    snapshot {
      runs { request_bytes: 4096 read_fraction: 1 outstanding: 1 iops: 100 }
      runs { request_bytes: 4096 read_fraction: 1 outstanding: 8 iops: 150 }
    }
    stated {
      level: RAID_LEVEL_SINGLE
      drive { kind: DRIVE_KIND_HDD }
    })pb");
}

v1::SolveRequest SolveRequest() {
  return FromText<v1::SolveRequest>(R"pb(
    network {
      stations { name: "disks" kind: FORK_JOIN width: 4 }
      classes {
        population: 3
        visits { station: "disks" service_seconds: 0.01 }
      }
    })pb");
}

v1::PlanRequest PlanRequest() {
  return FromText<v1::PlanRequest>(R"pb(
    workloads { iops: 500 }
    scope { max_drive_count: 4 })pb");
}

template <typename Response>
void ExpectSameAnswer(const absl::StatusOr<Response>& remote,
                      const absl::StatusOr<Response>& local) {
  ASSERT_TRUE(local.ok()) << local.status();
  ASSERT_TRUE(remote.ok()) << remote.status();
  EXPECT_GT(local->ByteSizeLong(), 0);
  EXPECT_EQ(remote->DebugString(), local->DebugString());
}

void ExpectSameRefusal(const absl::Status& remote, const absl::Status& local, const char* field) {
  EXPECT_TRUE(absl::IsInvalidArgument(remote)) << remote;
  EXPECT_THAT(remote.ToString(), HasSubstr(field));
  EXPECT_EQ(remote, local);
}

std::unique_ptr<Server> StartAt(const std::string& address) {
  return Server::Start({.address = address}).value();
}

template <class Response>
absl::StatusOr<Response> Ask(const Client& client, const google::protobuf::Message& request) {
  Response response;
  const absl::Status status = client.Answer(request, response);
  if (!status.ok()) return status;
  return response;
}

Client ClientOf(const Server& server) {
  return Client::Create(ParseAddress(server.address()).value()).value();
}

class ServerTest : public ::testing::Test {
 protected:
  // Socket paths are short, and Bazel's scratch folder is not.
  static void SetUpTestSuite() { ASSERT_EQ(chdir(::testing::TempDir().c_str()), 0); }

  const std::unique_ptr<Server> server_ = StartAt("127.0.0.1:0");
  const Client client_ = ClientOf(*server_);
};

TEST_F(ServerTest, GivesTheLibrarysAnswers) {
  ExpectSameAnswer(Ask<v1::AdviseResponse>(client_, AdviseRequest()), Advise(AdviseRequest()));
  ExpectSameAnswer(Ask<v1::PredictResponse>(client_, PredictRequest()), Predict(PredictRequest()));
  ExpectSameAnswer(Ask<v1::CalibrateResponse>(client_, CalibrateRequest()),
                   Calibrate(CalibrateRequest()));
  ExpectSameAnswer(Ask<v1::SolveResponse>(client_, SolveRequest()), Solve(SolveRequest()));
  ExpectSameAnswer(Ask<v1::PlanResponse>(client_, PlanRequest()), Plan(PlanRequest()));
  ExpectSameRefusal(Ask<v1::PlanResponse>(client_, v1::PlanRequest()).status(), Plan({}).status(),
                    "workloads");
  const auto study = FromText<v1::ScaleRequest>(R"pb(
    replication {
      sites { name: "a" count: 3 users: 2 }
      foreground { disk_seconds: 1 }
    })pb");
  ExpectSameAnswer(Ask<v1::ScaleResponse>(client_, study), Scale(study));
  ExpectSameRefusal(Ask<v1::ScaleResponse>(client_, v1::ScaleRequest()).status(),
                    Scale({}).status(), "workloads");
}

TEST_F(ServerTest, AbandonsASimulationWhoseCallerHasGone) {
  v1::PredictRequest request = PredictRequest();
  request.set_method("simulate");
  request.mutable_simulation()->set_cycles(200'000'000);
  const auto start = std::chrono::steady_clock::now();
  {
    const std::unique_ptr<Server> server = StartAt("127.0.0.1:0");
    const Client client = Client::Create(ParseAddress(server->address()).value(),
                                         {.deadline = std::chrono::milliseconds(300)})
                              .value();
    const absl::Status status = Ask<v1::PredictResponse>(client, request).status();
    EXPECT_TRUE(absl::IsDeadlineExceeded(status)) << status;
  }
  // A server's end waits for its calls, and the whole simulation would take minutes.
  EXPECT_LT(std::chrono::steady_clock::now() - start, std::chrono::seconds(15));
}

TEST_F(ServerTest, RefusesBadInputAsTheLibraryDoes) {
  v1::AdviseRequest advise = AdviseRequest();
  advise.mutable_snapshot()->mutable_devices(0)->mutable_samples(0)->set_reads_per_second(NAN);
  ExpectSameRefusal(Ask<v1::AdviseResponse>(client_, advise).status(), Advise(advise).status(),
                    "reads_per_second");

  v1::PredictRequest predict = PredictRequest();
  predict.mutable_scenario()->mutable_array()->set_level(v1::RAID_LEVEL_RAID5);
  predict.mutable_scenario()->mutable_array()->set_drive_count(2);
  ExpectSameRefusal(Ask<v1::PredictResponse>(client_, predict).status(), Predict(predict).status(),
                    "drive_count");

  v1::CalibrateRequest calibrate = CalibrateRequest();
  calibrate.mutable_snapshot()->mutable_runs(1)->set_iops(-1);
  ExpectSameRefusal(Ask<v1::CalibrateResponse>(client_, calibrate).status(),
                    Calibrate(calibrate).status(), "iops");

  v1::SolveRequest solve = SolveRequest();
  solve.mutable_network()->mutable_classes(0)->mutable_visits(0)->set_service_seconds(-1);
  ExpectSameRefusal(Ask<v1::SolveResponse>(client_, solve).status(), Solve(solve).status(),
                    "service_seconds");
}

TEST_F(ServerTest, RefusesAnUnknownField) {
  v1::PredictRequest request = PredictRequest();
  v1::Array* const array = request.mutable_scenario()->mutable_array();
  v1::Array::GetReflection()->MutableUnknownFields(array)->AddVarint(999, 1);
  ExpectSameRefusal(Ask<v1::PredictResponse>(client_, request).status(), Predict(request).status(),
                    "999");
}

TEST_F(ServerTest, KeepsTheCodeOfAVeryLongRefusal) {
  v1::SolveRequest request = SolveRequest();
  request.mutable_network()->mutable_classes(0)->mutable_visits(0)->set_station(
      std::string(20'000, '%'));
  EXPECT_EQ(Ask<v1::SolveResponse>(client_, request).status().code(),
            absl::StatusCode::kInvalidArgument);
}

TEST_F(ServerTest, CarriesMessagesBeyondGrpcsDefaultLimit) {
  v1::SolveRequest request = SolveRequest();
  request.mutable_network()->mutable_classes(0)->set_name(std::string(5 << 20, 'a'));
  const absl::StatusOr<v1::SolveResponse> solution = Ask<v1::SolveResponse>(client_, request);
  ASSERT_TRUE(solution.ok()) << solution.status();
  EXPECT_EQ(solution->classes(0).name().size(), 5 << 20);
}

TEST_F(ServerTest, DoesNotShareABusyPort) {
  const absl::Status second = Server::Start({.address = server_->address()}).status();
  EXPECT_TRUE(absl::IsUnavailable(second)) << second;
  EXPECT_THAT(second.ToString(), HasSubstr(server_->address()));
}

TEST_F(ServerTest, KeepsItsUnixSocketFromASecondServer) {
  const std::unique_ptr<Server> first = StartAt("unix:busy.sock");
  EXPECT_TRUE(absl::IsUnavailable(Server::Start({.address = "unix:busy.sock"}).status()));
  ExpectSameAnswer(Ask<v1::SolveResponse>(ClientOf(*first), SolveRequest()), Solve(SolveRequest()));
}

TEST_F(ServerTest, ClientIgnoresProxySettings) {
  // A gRPC server is no HTTP proxy, so a call sent through it would fail.
  const std::unique_ptr<Server> false_proxy = StartAt("127.0.0.1:0");
  setenv("grpc_proxy", ("http://" + false_proxy->address()).c_str(), /*replace=*/1);
  const absl::Status status = Ask<v1::SolveResponse>(ClientOf(*server_), SolveRequest()).status();
  unsetenv("grpc_proxy");
  EXPECT_TRUE(status.ok()) << status;
}

TEST_F(ServerTest, ClientGivesUpOnASilentServer) {
  const sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = "silent.sock"};
  const int listener = socket(AF_UNIX, SOCK_STREAM, 0);
  ASSERT_EQ(bind(listener, reinterpret_cast<const sockaddr*>(&address), sizeof(address)), 0);
  ASSERT_EQ(listen(listener, 1), 0);

  const Client client = Client::Create(ParseAddress("unix:silent.sock").value(),
                                       {.deadline = std::chrono::milliseconds(100)})
                            .value();
  const absl::Status status = Ask<v1::SolveResponse>(client, SolveRequest()).status();
  EXPECT_TRUE(absl::IsDeadlineExceeded(status)) << status;
  EXPECT_THAT(status.ToString(), HasSubstr("unix:silent.sock"));
  close(listener);
  unlink(address.sun_path);
}

}  // namespace
}  // namespace stripewise::server
