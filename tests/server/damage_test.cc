#include <fstream>
#include <iterator>
#include <random>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "server/history/checksum.h"
#include "tests/server/history_fixture.h"

namespace stripewise::server::history {
namespace {

TEST(Checksum, IsTheStartOfSha256) {
  // FIPS 180-4's example.
  EXPECT_EQ(static_cast<std::uint64_t>(Checksum("abc")), 0xba7816bf8f01cfea);
}

TEST_F(HistoryTest, NoFlippedBitChangesAHistoryUnnoticed) {
  for (int i = 0; i < 140; ++i) Add(MirrorAt(kStart + 10 * i, 0));
  const std::string whole = store_->History("a").value().SerializeAsString();
  store_.reset();
  const std::string path = folder_ + "/history.sqlite";
  std::ifstream file(path, std::ios::binary);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  std::mt19937 random(1);
  int noticed = 0;
  for (int flips = 0; flips < 400;) {
    const size_t at = random() % bytes.size();
    // Most zeros are unused room.
    if (bytes[at] == 0) continue;
    ++flips;
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(damaged[at] ^ (1 << random() % 8));
    std::filesystem::remove(path + "-wal");
    std::ofstream(path, std::ios::binary) << damaged;
    const auto store = Store::Open(folder_, 10);
    const auto history = store.ok() ? (*store)->History("a") : store.status();
    EXPECT_FALSE(absl::IsNotFound(history.status())) << at;
    EXPECT_TRUE(!history.ok() || history->SerializeAsString() == whole) << at;
    noticed += history.ok() ? 0 : 1;
  }
  EXPECT_GT(noticed, 100);
}

}  // namespace
}  // namespace stripewise::server::history
