#include "server/fleet/refresher.h"

#include <atomic>
#include <future>
#include <string>
#include <thread>
#include <vector>

#include "gtest/gtest.h"

namespace stripewise::server::fleet {
namespace {

constexpr Refresher::Seconds kLongPeriod{3600};

bool Always() { return true; }

TEST(Refresher, CoversEveryEarlierTouchOneThreadAtATime) {
  std::atomic<int> written = 0;
  std::atomic<int> seen = 0;
  std::atomic<int> inside = 0;
  Refresher refresher(
      [&](const std::string& /*host*/, const Refresher::KeepGoing& /*keep_going*/) {
        EXPECT_EQ(++inside, 1);
        const int read = written;
        std::this_thread::yield();
        seen = read;
        --inside;
        return absl::OkStatus();
      },
      Refresher::Seconds(1e-3));
  std::vector<std::jthread> threads(4);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (int turn = 0; turn < 200; ++turn) {
        const int mine = ++written;
        refresher.Touch("a", /*pressing=*/false);
        EXPECT_TRUE(refresher.Freshen("a", {}, Always).ok());
        EXPECT_GE(seen, mine);
      }
    });
  }
}

TEST(Refresher, WorksOnlyWhenTheAdviceIsStaleAndTooOld) {
  std::atomic<int> refreshes = 0;
  Refresher refresher(
      [&](const std::string& /*host*/, const Refresher::KeepGoing& /*keep_going*/) {
        ++refreshes;
        return absl::OkStatus();
      },
      kLongPeriod);
  const auto refreshes_after = [&](Refresher::Seconds max_age) {
    EXPECT_TRUE(refresher.Freshen("a", max_age, Always).ok());
    return refreshes.load();
  };
  refresher.Touch("a", /*pressing=*/false);
  EXPECT_EQ(refreshes_after(kLongPeriod), 1);
  EXPECT_EQ(refreshes_after({}), 1);
  refresher.Touch("a", /*pressing=*/false);
  EXPECT_EQ(refreshes_after(kLongPeriod), 1);
  EXPECT_EQ(refreshes_after({}), 2);
}

TEST(Refresher, NeitherAWaiterNorItsEndIsHeldByLongWork) {
  std::promise<void> begun;
  std::atomic<bool> has_begun = false;
  Refresher refresher(
      [&](const std::string& /*host*/, const Refresher::KeepGoing& keep_going) {
        if (!has_begun.exchange(true)) begun.set_value();
        while (keep_going()) std::this_thread::yield();
        return absl::CancelledError();
      },
      kLongPeriod);
  refresher.Touch("a", /*pressing=*/false);
  begun.get_future().wait();
  int patience = 1;
  EXPECT_TRUE(absl::IsCancelled(refresher.Freshen("a", {}, [&] { return patience-- > 0; })));
}

TEST(Refresher, AHostThatTakesForEverHoldsUpNoOther) {
  std::promise<void> served;
  std::atomic<bool> begun = false;
  Refresher refresher(
      [&](const std::string& host, const Refresher::KeepGoing& keep_going) {
        begun = true;
        while (host == "large" && keep_going()) std::this_thread::yield();
        if (host == "large") return absl::CancelledError();
        served.set_value();
        return absl::OkStatus();
      },
      kLongPeriod);
  refresher.Touch("large", /*pressing=*/true);
  while (!begun) std::this_thread::yield();
  refresher.Touch("small", /*pressing=*/false);
  served.get_future().wait();
  EXPECT_FALSE(refresher.FreshenIfQuick("large"));
}

}  // namespace
}  // namespace stripewise::server::fleet
