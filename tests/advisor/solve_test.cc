#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

absl::StatusOr<v1::SolveResponse> SolveText(const std::string& network,
                                            const std::string& method = "") {
  v1::SolveRequest request;
  *request.mutable_network() = testing::FromText<v1::Network>(network);
  request.set_method(method);
  return Solve(request);
}

TEST(Solve, TwoWayForkJoinIsExact) {
  // Varki, Theorem 4.1: R = s (H2 + m - 1).
  const auto response = SolveText(R"(stations { name: "p" kind: FORK_JOIN width: 2 }
      classes { population: 5 visits { station: "p" service_seconds: 2 } })")
                            .value();
  EXPECT_NEAR(response.classes(0).response_seconds(), 2 * (1.5 + 4), 1e-9);
  EXPECT_NEAR(response.stations(0).jobs(), 5, 1e-9);
}

TEST(Solve, OverloadNamesTheStation) {
  const auto response =
      SolveText(R"(stations { name: "a" kind: QUEUE } stations { name: "b" kind: QUEUE }
      classes { arrivals_per_second: 4 visits { station: "a" service_seconds: 0.1 } visits { station: "b" service_seconds: 0.5 } })")
          .value();
  EXPECT_THAT(response.overloaded_stations(), ElementsAre("b"));
  EXPECT_FALSE(response.classes(0).has_response_seconds());
  EXPECT_NEAR(response.classes(0).throughput_per_second(), 2, 1e-12);
}

TEST(Solve, BadInputNamesItsField) {
  const auto refusal = [](const std::string& visit, const std::string& method = "") {
    return std::string(
        SolveText(
            R"(stations { name: "a" kind: FORK_JOIN width: 2 } classes { population: 1 visits {)" +
                visit + "} }",
            method)
            .status()
            .message());
  };
  EXPECT_THAT(refusal(R"(station: "b" service_seconds: 1)"), HasSubstr("visits[0].station"));
  EXPECT_THAT(refusal(R"(station: "a" service_seconds: 1 fork_count: 3)"),
              HasSubstr("visits[0].fork_count"));
  EXPECT_THAT(refusal(R"(station: "a" service_seconds: inf)"),
              HasSubstr("visits[0].service_seconds"));
  EXPECT_THAT(refusal(R"(station: "a")"), HasSubstr("classes[0].visits"));
  EXPECT_THAT(refusal(R"(station: "a" service_seconds: 1)", "guess"), HasSubstr("method"));
}

}  // namespace
}  // namespace stripewise
