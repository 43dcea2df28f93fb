#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/hopeless.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

// The usual level is taken from each quarter of the intervals by load, which has 36 here.
TEST(Outage, IsFoundWhateverShareOfTheLightestLoadItFills) {
  for (const int length : {5, 15, 20, 25, 30, 36}) {
    v1::AdviseRequest request;
    *request.mutable_snapshot() = testing::LoneDisks(1, 144);
    int at = 0;
    for (v1::Sample& sample : *request.mutable_snapshot()->mutable_devices(0)->mutable_samples()) {
      const bool stalls = ++at > 60 && at <= 60 + length;
      sample.set_reads_per_second(stalls ? 10 : 50);
      sample.set_read_bytes_per_second(8192 * sample.reads_per_second());
      sample.set_read_latency_seconds(stalls ? 0.3 : 0.014);
      sample.set_busy_fraction(stalls ? 1 : 0.4);
    }
    const v1::ArrayAdvice advice = Advise(request).value().arrays(0);
    ASSERT_EQ(advice.incidents_size(), 1) << length;
    EXPECT_EQ(advice.incidents(0).duration_seconds(), 60 * length);
  }
}

TEST(ArrayNames, HasADriveThatIsKnownOnlyByItsHealth) {
  const auto snapshot =
      testing::FromText<v1::Snapshot>("devices { name: 'sda' identity { healthy: false } }");
  EXPECT_THAT(ArrayNames(snapshot).value(), ::testing::ElementsAre("sda"));
}

}  // namespace
}  // namespace stripewise
