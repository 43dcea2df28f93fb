// The processor's load in public samples and in the lab's captures, in $STRIPEWISE_SHARED.

#include <cstdlib>
#include <filesystem>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

std::filesystem::path Shared(const std::string& name) {
  const char* folder = std::getenv("STRIPEWISE_SHARED");
  EXPECT_NE(folder, nullptr) << "set STRIPEWISE_SHARED to the shared folder";
  return std::filesystem::path(folder == nullptr ? "" : folder) / name;
}

TEST(SharedProcessor, MpstatAgreesWithItsOwnAverage) {
  const v1::Snapshot snapshot = Value(CollectPaths({Shared("samples/processor/mpstat-A-2-5.out")}));
  const v1::MeasuredController host = Named(snapshot.controllers(), "host");
  EXPECT_EQ(host.core_count(), 1);
  ASSERT_EQ(host.samples_size(), 5);
  double busy = 0;
  double program = 0;
  for (const v1::Sample& sample : host.samples()) {
    EXPECT_EQ(sample.duration_seconds(), 2);
    ASSERT_EQ(sample.core_busy_fractions_size(), 1);
    busy += sample.core_busy_fractions(0) / 5;
    program += sample.program_busy_fraction() / 5;
  }
  // Its last table has 99.60% idle and 0.10% in user code.
  EXPECT_NEAR(busy, 0.004, 0.0001);
  EXPECT_NEAR(program, 0.001, 0.0001);
}

TEST(SharedProcessor, PidstatWithoutAnIntervalOrAnArrayGivesNoLoad) {
  const std::filesystem::path path = Shared("samples/processor/pidstat-hl.out");
  const v1::Snapshot snapshot = Value(CollectPaths({path}));
  const v1::MeasuredController host = Named(snapshot.controllers(), "host");
  EXPECT_EQ(host.core_count(), 1);
  EXPECT_EQ(host.samples_size(), 0);
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("since boot")));

  // Its columns are found all the same: rcu_sched has 0.01%.
  const v1::MeasuredController renamed = Named(
      Collect(Replaced(Value(ReadFile(path)), "rcu_sched", "md0_raid5")).controllers(), "host");
  EXPECT_DOUBLE_EQ(Named(renamed.samples().at(0).threads(), "md0_raid5").busy_fraction(), 0.0001);
}

TEST(SharedProcessor, EachLabCaptureGivesOneSeriesInStepWithItsDevices) {
  int folders = 0;
  int with_threads = 0;
  for (const auto& entry : std::filesystem::directory_iterator(Shared("lab"))) {
    const std::filesystem::path& folder = entry.path();
    if (!std::filesystem::exists(folder / "mpstat.txt")) continue;
    SCOPED_TRACE(folder);
    ++folders;
    const v1::Snapshot alone = Value(CollectPaths({folder / "iostat.txt"}));
    const v1::Snapshot all =
        Value(CollectPaths({folder / "pidstat.txt", folder / "mpstat.txt", folder / "iostat.txt"}));
    EXPECT_EQ(all.warnings_size(), alone.warnings_size()) << all.warnings().rbegin()->c_str();
    ASSERT_EQ(all.controllers_size(), 1);
    const auto& samples = all.controllers(0).samples();
    ASSERT_EQ(samples.size(), all.devices().at(0).samples_size());
    bool has_threads = false;
    for (int at = 0; at < samples.size(); ++at) {
      EXPECT_EQ(samples[at].end_unix_seconds(), all.devices(0).samples(at).end_unix_seconds());
      EXPECT_THAT(samples[at].core_busy_fractions(),
                  ::testing::ElementsAre(alone.controllers().at(0).samples(at).busy_fraction()));
      has_threads = has_threads || !samples[at].threads().empty();
    }
    const std::string listed = Value(ReadFile(folder / "pidstat.txt"));
    EXPECT_EQ(has_threads, ::testing::Value(listed, ::testing::ContainsRegex(" (md0|z|txg)_")));
    with_threads += has_threads ? 1 : 0;
  }
  EXPECT_GT(folders, 0);
  EXPECT_GT(with_threads, 0);
}

}  // namespace
}  // namespace stripewise::collectors
