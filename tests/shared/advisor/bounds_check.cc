// The bounds against independently simulated networks.

#include "advisor/advisor.h"
#include "gtest/gtest.h"
#include "tests/shared/advisor/shared_data.h"

namespace stripewise {
namespace {

// The half-width is at 95%, so among hundreds of networks a few miss it by chance.
constexpr double kNoiseInHalfWidths = 2;

void ExpectBoundsHold(const std::string& table) {
  int balanced_claims = 0;
  for (const auto& [request, expected] : testing::ReadReference(table)) {
    SCOPED_TRACE(request.ShortDebugString());
    const v1::ClassResult result = Solve(request).value().classes(0);
    const double simulated = expected[0].throughput;
    const double noise =
        kNoiseInHalfWidths * simulated * expected[0].response_half_width / expected[0].response;
    EXPECT_LE(result.proven_throughput().lower(), simulated + noise);
    EXPECT_GE(result.proven_throughput().upper(), simulated - noise);
    for (const v1::Bound& bound : result.bounds()) {
      if (!bound.assumptions_hold()) continue;
      EXPECT_LE(bound.throughput_per_second().lower(),
                result.proven_throughput().lower() * (1 + 1e-12));
      EXPECT_GE(bound.throughput_per_second().upper(),
                result.proven_throughput().upper() * (1 - 1e-12));
      if (bound.name() == "balanced") ++balanced_claims;
    }
  }
  EXPECT_GT(balanced_claims, 10);
}

TEST(Bounds, ContainThePapersNetworks) { ExpectBoundsHold("paper_networks"); }
TEST(Bounds, ContainTheClosedForkJoinNetworks) { ExpectBoundsHold("fork_join_closed"); }

}  // namespace
}  // namespace stripewise
