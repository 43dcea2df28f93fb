#include <string>

#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/hopeless.h"

namespace stripewise {
namespace {

// Without checkpoints these report seldom or never, and would run to their end.
TEST(Cancellation, ReachesIntoEveryLongCalculation) {
  for (const testing::Hopeless& call : testing::HopelessCalls()) {
    if (call.is_large) continue;
    int reports = 0;
    const absl::Status status = call.prepare()([&](double /*done*/) { return ++reports < 5; });
    EXPECT_TRUE(absl::IsCancelled(status)) << call.name << ": " << status;
    EXPECT_EQ(reports, 5) << call.name;
  }
}

TEST(Cancellation, DoesNotUnwindACallThatProgressMakes) {
  absl::Status inner;
  const auto outer = Predict(testing::ManyRuns(1000), [&](double /*done*/) {
    inner = Predict(testing::ManyRuns(50)).status();
    return false;
  });
  EXPECT_TRUE(absl::IsCancelled(outer.status()));
  EXPECT_TRUE(inner.ok()) << inner;
}

}  // namespace
}  // namespace stripewise
