#include <cmath>

#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::Property;

// A device that holds `queue` reads while it is busy, and spends `service` on each.
void AddReads(v1::Device& device, double rate, double service, double queue) {
  v1::Sample& sample = *device.add_samples();
  sample.set_duration_seconds(60);
  sample.set_reads_per_second(rate);
  sample.set_read_bytes_per_second(rate * 4096);
  sample.set_read_latency_seconds(service * queue);
  sample.set_busy_fraction(rate * service);
}

// Four disks that take 10 ms alone, and 10 ms * n^-gain when they choose among n: one, and the mean
// number that wait. By default, 32 halve the time. The times of sdd are scaled.
v1::AdviseRequest FourDisks(v1::RaidLevel level, double last_disk_scale = 1, double gain = 0.2) {
  v1::AdviseRequest request;
  v1::Snapshot& snapshot = *request.mutable_snapshot();
  v1::Array& array = *snapshot.add_arrays();
  array.set_name("md0");
  array.set_level(level);
  for (const std::string name : {"sda", "sdb", "sdc", "sdd"}) {
    array.add_members()->set_name(name);
    v1::Device& disk = *snapshot.add_devices();
    disk.set_name(name);
    const double alone = name == "sdd" ? 0.01 * last_disk_scale : 0.01;
    AddReads(disk, 10, alone, 1);
    const double service = alone * std::pow(4, -gain);
    AddReads(disk, 70, service, 1 + 3 / (70 * service));
  }
  return request;
}

v1::ArrayAdvice OnlyAdvice(const v1::AdviseRequest& request) {
  const v1::AdviseResponse response = Advise(request).value();
  EXPECT_EQ(response.arrays_size(), 1);
  return response.arrays(0);
}

auto Says(const std::string& text) {
  return Property(&v1::Recommendation::summary, HasSubstr(text));
}

TEST(Advise, ExtrapolatesTheMembersGainFromQueueing) {
  const v1::ArrayAdvice advice = OnlyAdvice(FourDisks(v1::RAID_LEVEL_RAID5));
  const double planted = 4 / 0.005;
  EXPECT_NEAR(advice.saturation().drives_iops(), planted, 0.1 * planted);
  EXPECT_LT(advice.saturation_range_iops().lower(), planted);
  EXPECT_GT(advice.saturation_range_iops().upper(), planted);
  EXPECT_LT(OnlyAdvice(FourDisks(v1::RAID_LEVEL_RAID5, 1, 0.05)).saturation().drives_iops(),
            0.85 * planted);
  EXPECT_NEAR(advice.load().iops(), 4 * 40, 1e-9);
  EXPECT_FALSE(advice.saturation().has_controller_iops());
  EXPECT_THAT(advice.unknowns(),
              Contains(Property(&v1::Unknown::summary, HasSubstr("controller"))));
}

TEST(Advise, ItsScenarioGivesPredictTheSameLimits) {
  const v1::ArrayAdvice advice = OnlyAdvice(FourDisks(v1::RAID_LEVEL_RAID5, 1.5));
  v1::PredictRequest request;
  *request.mutable_scenario() = advice.scenario();
  EXPECT_EQ(Predict(request).value().saturation().iops(), advice.saturation().iops());
}

TEST(Advise, RanksChangesAndPricesASlowMember) {
  const v1::ArrayAdvice advice = OnlyAdvice(FourDisks(v1::RAID_LEVEL_RAID5, 1.8));
  EXPECT_THAT(advice.findings(0).devices(), ElementsAre("sdd"));
  EXPECT_THAT(advice.recommendations(0), Says("Replace sdd"));
  EXPECT_NEAR(advice.recommendations(0).gain(), 0.8, 0.08);
  // A cure comes first and assumed hardware last, whatever their gains.
  const auto rank = [&](v1::Recommendation::Kind kind) {
    return std::ranges::find(advice.recommendations(), kind, &v1::Recommendation::kind);
  };
  const auto more_drives = rank(v1::Recommendation::KIND_ADD_DRIVES);
  const auto flash = rank(v1::Recommendation::KIND_DRIVE_CLASS);
  ASSERT_NE(flash, advice.recommendations().end());
  ASSERT_LT(more_drives, flash);
  EXPECT_GT(flash->gain(), more_drives->gain());
}

TEST(Advise, OffersTheControllerItsBudgetAndNoUselessDrives) {
  v1::AdviseRequest request = FourDisks(v1::RAID_LEVEL_RAID5);
  request.mutable_stated()->mutable_controller()->set_service_seconds(0.004);
  const v1::ArrayAdvice advice = OnlyAdvice(request);
  EXPECT_EQ(advice.saturation().bottleneck(), v1::COMPONENT_CONTROLLER);
  EXPECT_THAT(advice.recommendations(), ElementsAre(Says("controller")));
}

v1::AdviseRequest StatedArray(const std::string& level, const std::string& sample) {
  return testing::FromText<v1::AdviseRequest>(
      R"(snapshot { arrays { name: "v" drive_count: 8 stripe_unit_bytes: 16384 level: )" + level +
      R"( drive { seek_seconds: 0.006 rotational_latency_seconds: 0.004 transfer_bytes_per_second: 2e8 } } devices { name: "v" samples {)" +
      sample + "} } }");
}

TEST(Advise, KeepsFaultToleranceUnlessAllowed) {
  v1::AdviseRequest request = StatedArray("RAID_LEVEL_RAID6", "writes_per_second: 150");
  EXPECT_THAT(OnlyAdvice(request).recommendations(), Not(Contains(Says("Change to"))));
  request.set_allow_less_fault_tolerance(true);
  EXPECT_THAT(OnlyAdvice(request).recommendations(0), Says("RAID0"));
}

TEST(Advise, SmallWritesFavourMirrors) {
  const v1::Recommendation first =
      OnlyAdvice(StatedArray("RAID_LEVEL_RAID5", "writes_per_second: 150")).recommendations(0);
  EXPECT_THAT(first, Says("RAID10"));
  EXPECT_NEAR(first.gain(), 4.0 / 2 - 1, 1e-6);
  EXPECT_NEAR(first.capacity_ratio(), 4.0 / 7, 1e-12);
}

TEST(Advise, RequestsThatSpanDrivesFavourALargerUnit) {
  const auto request =
      StatedArray("RAID_LEVEL_RAID5", "reads_per_second: 150 read_bytes_per_second: 9830400");
  EXPECT_THAT(OnlyAdvice(request).recommendations(0), Says("stripe unit to 64 KiB"));
}

v1::AdviseRequest LoneDevice(double rate, double service, double queue) {
  v1::AdviseRequest request;
  v1::Device& device = *request.mutable_snapshot()->add_devices();
  device.set_name("nvme0n1");
  AddReads(device, rate, service, queue);
  return request;
}

TEST(Advise, AnIdleDeviceGetsNoCapacity) {
  const v1::ArrayAdvice advice = OnlyAdvice(LoneDevice(1, 1e-4, 1));
  EXPECT_EQ(advice.verdict(), "too idle to tell");
  EXPECT_FALSE(advice.has_saturation());
  EXPECT_THAT(advice.unknowns(0).remedy(), HasSubstr("iostat"));
}

TEST(Advise, BusyFlashIsNotCalledSaturated) {
  const v1::ArrayAdvice advice = OnlyAdvice(LoneDevice(20'000, 5e-5, 4));
  EXPECT_TRUE(advice.saturation_is_minimum());
  EXPECT_GE(advice.saturation().iops(), 20'000 * (1 - 1e-9));
  EXPECT_EQ(advice.findings(0).severity(), v1::SEVERITY_INFO);
  EXPECT_TRUE(advice.recommendations().empty());
}

TEST(Advise, AHungDriveIsNotIdle) {
  const v1::ArrayAdvice advice = OnlyAdvice(LoneDevice(0.5, 2, 4));
  EXPECT_EQ(advice.findings(0).severity(), v1::SEVERITY_CRITICAL);
  EXPECT_FALSE(advice.has_saturation());
}

TEST(Advise, ADiskWithNoTimeToSeekIsStreaming) {
  v1::AdviseRequest request = LoneDevice(1000, 0.8e-3, 2);
  request.mutable_snapshot()->mutable_devices(0)->mutable_samples(0)->set_read_bytes_per_second(
      1000 * 131072);
  request.mutable_stated()->mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
  const v1::ArrayAdvice advice = OnlyAdvice(request);
  EXPECT_EQ(advice.scenario().workloads(0).pattern(), v1::PATTERN_SEQUENTIAL);
  EXPECT_NEAR(advice.saturation().iops(), 1250, 60);
}

TEST(Advise, StopsWhenToldTo) {
  int steps = 0;
  const auto twice = [&](double /*done*/) { return ++steps <= 2; };
  EXPECT_TRUE(absl::IsCancelled(Advise(FourDisks(v1::RAID_LEVEL_RAID5), twice).status()));
  EXPECT_EQ(steps, 3);
}

TEST(ArrayNames, AreThoseOfTheAdvice) {
  v1::Snapshot snapshot = FourDisks(v1::RAID_LEVEL_RAID5).snapshot();
  snapshot.MergeFrom(LoneDevice(100, 1e-4, 1).snapshot());
  EXPECT_THAT(ArrayNames(snapshot).value(), ElementsAre("md0", "nvme0n1"));
  EXPECT_THAT(ArrayNames({}).value(), ElementsAre());
}

TEST(Advise, AnUnknownLevelIsNotPresentedAsKnown) {
  const v1::ArrayAdvice advice = OnlyAdvice(FourDisks(v1::RAID_LEVEL_UNSPECIFIED, 1.8));
  EXPECT_EQ(advice.scenario().array().level(), v1::RAID_LEVEL_UNSPECIFIED);
  ASSERT_FALSE(advice.recommendations().empty());
  EXPECT_FALSE(advice.recommendations(0).has_failures_tolerated());
}

TEST(Advise, AVolumeIsNotTakenForAFailingSsd) {
  v1::AdviseRequest request;
  v1::Device& device = *request.mutable_snapshot()->add_devices();
  device.set_name("sda");
  AddReads(device, 2000, 0.0005, 8);
  EXPECT_EQ(OnlyAdvice(request).verdict(), "cannot tell what the device is");
  device.mutable_drive()->set_kind(v1::DRIVE_KIND_NVME);
  EXPECT_EQ(OnlyAdvice(request).verdict(), "far slower than a healthy drive");
}

TEST(Advise, AnAmbiguousLayoutNamesTheFieldThatSettlesIt) {
  v1::AdviseRequest request = FourDisks(v1::RAID_LEVEL_RAID5);
  request.mutable_snapshot()->clear_arrays();
  EXPECT_EQ(Advise(request).value().arrays_size(), 4);
  request.mutable_stated()->set_level(v1::RAID_LEVEL_RAID5);
  EXPECT_THAT(std::string(Advise(request).status().message()), HasSubstr("stated.members"));
  for (const char* name : {"sda", "sdb"}) request.mutable_stated()->add_members()->set_name(name);
  EXPECT_THAT(std::string(Advise(request).status().message()), HasSubstr("RAID5 needs at least 3"));
  request.mutable_stated()->add_members()->set_name("sdc");
  EXPECT_EQ(OnlyAdvice(request).scenario().array().drive_count(), 3);
}

}  // namespace
}  // namespace stripewise
