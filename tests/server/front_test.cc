// The HTTP side, the lanes and the fleet together under many clients, with no gRPC, so that TSan
// sees every lock.

#include "server/http/front.h"

#include <httplib.h>

#include <cstdlib>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace stripewise::server {
namespace {

constexpr int kRounds = 12;
constexpr int kHosts = 3;

// A mirror, one of whose drives fails in the last round.
std::string Push(const std::string& host, int round) {
  const std::string samples = absl::StrCat(
      R"("samples": [{"duration_seconds": 60, "busy_fraction": 0.3, "latency_seconds": 0.012, "reads_per_second": )",
      35 + round % 3, R"(, "end_unix_seconds": )", 1'700'000'000 + 60 * round, "}]");
  return absl::StrCat(
      R"({"snapshot": {"host_name": ")", host, R"(", "devices": [{"name": "sda", )", samples,
      R"(}, {"name": "sdb", )", samples,
      R"(}], "arrays": [{"name": "md0", "level": "RAID_LEVEL_RAID1", "drive_count": 2,
                      "members": [{"name": "sda"}, {"name": "sdb", "role": )",
      round == kRounds - 1 ? 3 : 1, "}]}]}}");
}

TEST(Front, ServesPushersReadersWatchersAndQuittersAtOnce) {
  const Admission admission = Admission::Load({}).value();
  calls::Lanes lanes({.calls = 16, .pushers = 16, .watchers = 16, .request_bytes = 1 << 28});
  const auto fleet =
      fleet::Fleet::Open({.state_folder = absl::StrCat(std::getenv("TEST_TMPDIR"), "/front"),
                          .refresh_seconds = 0.01})
          .value();
  const auto front = http::Front::Start({.address = ParseAddress("127.0.0.1:0").value()}, admission,
                                        lanes, fleet.get())
                         .value();
  const auto connect = [&] {
    httplib::Client client(front->url());
    client.set_read_timeout(120);
    return client;
  };
  const auto post = [&](const std::string& method, const std::string& body) {
    const httplib::Result result = connect().Post("/v1/" + method, body, "application/json");
    return result ? absl::StrCat(result->status, " ", result->body) : "no answer";
  };

  // The first request sets up cpp-httplib's static tables, whose guards TSan cannot see.
  ASSERT_THAT(post("list-arrays", "{}"), ::testing::StartsWith("200"));
  ASSERT_EQ(connect().Get("/")->status, 200);

  std::vector<std::jthread> clients;
  for (int i = 0; i < kHosts; ++i) {
    clients.emplace_back([&, host = absl::StrCat("host", i)] {
      for (int round = 0; round < kRounds; ++round) {
        EXPECT_THAT(post("push-snapshots", Push(host, round)), ::testing::StartsWith("200"));
        EXPECT_THAT(post("get-advice", absl::StrCat(R"({"name": ")", host, R"(/md0"})")),
                    ::testing::HasSubstr(round == kRounds - 1 ? R"("degraded")" : "200 "));
      }
    });
  }
  clients.emplace_back([&] {
    for (int round = 0; round < kRounds; ++round) {
      post("push-snapshots", Push("passing", round));
      EXPECT_THAT(post("delete-host", R"({"host_name": "passing"})"), ::testing::StartsWith("200"));
      EXPECT_EQ(connect().Get("/")->status, 200);
    }
  });
  // More calculations than there are turns, whose clients give up on them.
  for (int i = 0; i < 4; ++i) {
    clients.emplace_back([&] {
      httplib::Client client = connect();
      client.set_read_timeout(0, 300'000);
      EXPECT_FALSE(client.Post("/v1/predict",
                               R"({"method": "simulate", "simulation": {"cycles": 90000000},
          "scenario": {"array": {"level": "RAID_LEVEL_RAID0", "drive_count": 4, "drive": {"kind": 2}}, "workloads": [{"outstanding": 8}]}})",
                               "application/json"));
    });
  }
  std::string events;
  connect().Get("/v1/watch-advice", [&](const char* bytes, size_t size) {
    return events.append(bytes, size).find(R"("degraded")") == std::string::npos;
  });
  EXPECT_THAT(events, ::testing::HasSubstr(R"("degraded")"));
}

}  // namespace
}  // namespace stripewise::server
