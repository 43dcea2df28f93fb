#include "advisor/running_advisor.h"

#include <random>

#include "gtest/gtest.h"

namespace stripewise {
namespace {

// Adds a minute to a mirror of two disks, each an M/M/1 queue.
void AddMirrorMinute(double service, double busy, v1::AdviseRequest& request) {
  v1::Snapshot& snapshot = *request.mutable_snapshot();
  if (snapshot.arrays().empty()) {
    v1::Array& array = *snapshot.add_arrays();
    array.set_name("md0");
    array.set_level(v1::RAID_LEVEL_RAID1);
    for (const char* name : {"sda", "sdb"}) {
      array.add_members()->set_name(name);
      snapshot.add_devices()->set_name(name);
    }
  }
  for (v1::Device& disk : *snapshot.mutable_devices()) {
    v1::Sample& sample = *disk.add_samples();
    sample.set_end_unix_seconds(1.7e9 + 60 * disk.samples_size());
    sample.set_duration_seconds(60);
    sample.set_busy_fraction(busy);
    sample.set_reads_per_second(busy / service);
    sample.set_read_latency_seconds(service / (1 - busy));
  }
}

double LimitIn(const absl::StatusOr<v1::AdviseResponse>& response) {
  return response.value().arrays(0).saturation().iops();
}

TEST(RunningAdvisor, ResumesAndStaysNearANewFit) {
  std::mt19937 random(1);
  v1::AdviseRequest request;
  RunningAdvisor advisor;
  int resumed = 0;
  for (int minute = 0; minute < 80; ++minute) {
    AddMirrorMinute(0.008, std::uniform_real_distribution(0.1, 0.8)(random), request);
    const double running = LimitIn(advisor.Advise(request));
    const double fresh = LimitIn(Advise(request));
    EXPECT_NEAR(running, fresh, 0.02 * fresh) << minute;
    // The same steps would give the same digits.
    resumed += running != fresh ? 1 : 0;
  }
  EXPECT_GT(resumed, 60);
}

TEST(RunningAdvisor, StartsAfreshWhenTheDrivesAreOthers) {
  RunningAdvisor advisor;
  for (const double service : {0.012, 0.0002, 0.004}) {
    v1::AdviseRequest request;
    for (const double busy : {0.2, 0.4, 0.6, 0.8}) AddMirrorMinute(service, busy, request);
    const double fresh = LimitIn(Advise(request));
    EXPECT_NEAR(LimitIn(advisor.Advise(request)), fresh, 0.02 * fresh) << service;
  }
}

TEST(RunningAdvisor, GivesTheSameAdviceOnTheSameHistory) {
  v1::AdviseRequest request;
  for (const double busy : {0.2, 0.4, 0.6, 0.8}) AddMirrorMinute(0.008, busy, request);
  RunningAdvisor advisor;
  for (int round = 0; round < 3; ++round)
    EXPECT_EQ(LimitIn(advisor.Advise(request)), LimitIn(Advise(request)));
}

TEST(RunningAdvisor, KeepsNothingOfACancelledCall) {
  v1::AdviseRequest request;
  for (const double busy : {0.2, 0.4, 0.6, 0.8}) AddMirrorMinute(0.008, busy, request);
  RunningAdvisor advisor;
  int steps = 2;
  EXPECT_TRUE(
      absl::IsCancelled(advisor.Advise(request, [&](double) { return steps-- > 0; }).status()));
  EXPECT_EQ(LimitIn(advisor.Advise(request)), LimitIn(Advise(request)));
}

}  // namespace
}  // namespace stripewise
