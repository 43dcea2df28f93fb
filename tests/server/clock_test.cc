#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/server/history_fixture.h"

namespace stripewise::server::history {
namespace {

class ClockTest : public HistoryTest {
 protected:
  unsigned Failed() { return store_->History("a").value().arrays(0).failed_drive_count(); }
  double Newest() { return Disk().samples().rbegin()->end_unix_seconds(); }
};

TEST_F(ClockTest, OneSnapshotFromTheFutureHidesNothing) {
  EXPECT_EQ(Add(MirrorAt(kNow + 7200, 0)).clock_skew_seconds(), 7200);
  for (const double now : {kNow + 10, kNow + 20}) {
    const v1::PushSnapshotsResponse receipt = Add(MirrorAt(now, 1), now);
    EXPECT_EQ(receipt.stored_samples(), 1);
    EXPECT_FALSE(receipt.has_clock_skew_seconds());
    EXPECT_EQ(Failed(), 1);
    EXPECT_EQ(Newest(), now);
  }
  EXPECT_EQ(Add(MirrorAt(kNow + 7200, 0), kNow + 25).repeated_samples(), 1);
  EXPECT_EQ(Failed(), 1);
  EXPECT_EQ(Disk().samples_size(), 3);
  EXPECT_EQ(store_->Outline("a", kNow + 30).value().skew_seconds, 7200);
  EXPECT_EQ(store_->Outline("a", kNow + 3601).value().skew_seconds, std::nullopt);
}

TEST_F(ClockTest, AnOldCaptureIsNoSkewUntilTheNextKeepsPace) {
  EXPECT_FALSE(Add(MirrorAt(kStart, 0)).has_clock_skew_seconds());
  EXPECT_FALSE(Add(MirrorAt(kStart + 10, 0)).has_clock_skew_seconds());
  EXPECT_EQ(Add(MirrorAt(kStart + 20, 0), kNow + 10).clock_skew_seconds(), kStart + 10 - kNow);
}

TEST_F(ClockTest, WithoutDatesTheLatestToArriveWinsEvenIfItCameBefore) {
  double now = kNow;
  for (const int failed : {0, 1, 0}) {
    v1::Snapshot snapshot = MirrorAt(0, failed);
    snapshot.mutable_devices(0)->mutable_samples(0)->clear_end_unix_seconds();
    Add(snapshot, now++);
    EXPECT_EQ(Failed(), failed);
  }
  EXPECT_EQ(store_->Array("a/md0").value().newest_sample_unix_seconds(), kNow);
}

TEST_F(ClockTest, ARepairWinsOverTheFutureToo) {
  Add(MirrorAt(kNow + 7200, 1));
  Add(MirrorAt(kNow + 10, 0), kNow + 10);
  EXPECT_EQ(Failed(), 0);
}

TEST_F(ClockTest, AClockThatStaysAheadKeepsItsDates) {
  for (const double now : {kNow, kNow + 10, kNow + 20})
    EXPECT_EQ(Add(MirrorAt(now + 7200, 0), now).clock_skew_seconds(), 7200);
  EXPECT_EQ(Disk().samples(0).end_unix_seconds(), kNow + 7200);
}

TEST_F(ClockTest, AfterAStepBackSamplesAndStateGoOnUntilTheClockIsRightAgain) {
  double now = kNow;
  for (int i = 0; i < 100; ++i, now += 10) Add(MirrorAt(now, 1), now);
  // The first could be a repeat. The second shows that it was not.
  Add(Reading(now - 900, 10, 2), now);
  for (int i = 0; i < 3; ++i) {
    now += 10;
    const v1::PushSnapshotsResponse receipt = Add(MirrorAt(now - 900, 0), now);
    EXPECT_EQ(receipt.stored_samples(), 1);
    EXPECT_EQ(receipt.clock_skew_seconds(), -900);
    EXPECT_EQ(Failed(), 0);
    EXPECT_EQ(Newest(), now);
  }
  now += 10;
  EXPECT_FALSE(Add(MirrorAt(now, 1), now).has_clock_skew_seconds());
  EXPECT_EQ(Newest(), now);
  EXPECT_EQ(Failed(), 1);
}

TEST_F(ClockTest, AFaultWinsAtOnceWhateverItsDate) {
  for (int i = 0; i < 100; ++i) Add(MirrorAt(kStart + 10 * i, 0));
  for (const double date : {kStart + 50, kStart + 900}) {
    const Added added = store_->Add(MirrorAt(date, 1), kNow).value();
    EXPECT_TRUE(added.state_changed);
    // Only of a recent time is it known that this sample did not come before.
    EXPECT_EQ(added.receipt.stored_samples(), date == kStart + 900 ? 1 : 0);
    EXPECT_EQ(Failed(), 1);
    Add(MirrorAt(date + 15, 0));
    EXPECT_EQ(Failed(), 0);
  }
}

TEST_F(ClockTest, ABacklogThatIsSentTwiceChangesNothing) {
  for (int pass = 0; pass < 2; ++pass) {
    unsigned stored = 0;
    for (int i = 0; i < 100; ++i)
      stored += Add(MirrorAt(kStart + 10 * i, i / 10 == 2 ? 1 : 0)).stored_samples();
    EXPECT_EQ(stored, pass == 0 ? 100 : 0);
    EXPECT_EQ(Failed(), 0);
    EXPECT_EQ(Newest(), kStart + 990);
  }
}

TEST_F(ClockTest, RawCountersGoOnAfterAReadingFromTheFuture) {
  const auto raw = [&](double date, int second) {
    auto snapshot = testing::FromText<v1::Snapshot>("host_name: 'a' counters { name: 'raw' }");
    v1::CounterReading& reading = *snapshot.mutable_counters(0)->add_readings();
    reading.set_unix_seconds(date);
    reading.set_reads(7 * second);
    return Add(snapshot, kNow + second).stored_samples();
  };
  raw(kNow + 7200, 0);
  raw(kNow + 10, 10);
  EXPECT_EQ(raw(kNow + 20, 20), 1);
  EXPECT_EQ(Disk().samples(0).reads_per_second(), 7);
}

}  // namespace
}  // namespace stripewise::server::history
