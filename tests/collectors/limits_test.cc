// The limits of docs/limits.md on what is read. The inputs are synthetic.

#include <cstddef>
#include <filesystem>
#include <string>

#include "absl/strings/str_replace.h"
#include "collectors/capture/capture.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::HasSubstr;

constexpr size_t kMebibyte = size_t{1} << 20U;

// `entry` this many times, with "@" as its number.
std::string Numbered(const std::string& entry, int count) {
  std::string text;
  for (int at = 0; at < count; ++at)
    text += absl::StrReplaceAll(entry, {{"@", std::to_string(at)}});
  return text;
}

// Feeds a capture that never ends. Gives the refusal, which must come within `most_bytes`.
std::string RefusalOfEndless(const std::string& start, const std::string& filler,
                             size_t most_bytes) {
  const std::string piece = Numbered(filler, static_cast<int>(kMebibyte / filler.size()));
  CaptureReader reader("in");
  absl::Status status = reader.Add(start);
  for (size_t fed = 0; status.ok() && fed < most_bytes; fed += piece.size())
    status = reader.Add(piece);
  return std::string(status.message());
}

TEST(Limits, TenThousandDevicesAreReadAndOneMoreIsRefused) {
  const std::string device = "devices { name: \"d@\" }\n";
  EXPECT_EQ(Collect(Numbered(device, 10'000)).devices_size(), 10'000);
  EXPECT_THAT(Refused(Numbered(device, 10'001)), HasSubstr("over 10000 devices"));
}

TEST(Limits, ACaptureStopsAtTheLineOfTheDeviceTooMany) {
  EXPECT_THAT(Refused(Numbered("259 @ nvme@n1 1 0 8 1 1 0 8 1 0 2 2\n", 20'000)),
              HasSubstr("in:10001: over 10000 devices"));
  EXPECT_THAT(Refused(Numbered("/sys/block/nvme@n1/size:4096\n", 20'000)),
              HasSubstr("in:10001: over 10000 devices"));
  EXPECT_THAT(Refused("Device r/s w/s rkB/s wkB/s r_await w_await aqu-sz %util\n" +
                      Numbered("nvme@n1 1.00 1.00 4.00 4.00 1.00 1.00 0.01 0.20\n", 20'000)),
              HasSubstr("in:10002: over 10000 devices"));
}

TEST(Limits, MdstatStopsAtTheArrayTooMany) {
  EXPECT_THAT(Refused(Numbered("md@ : active raid1 sda@[0]\n 8 blocks [1/1] [U]\n", 20'000)),
              HasSubstr("in:20001: over 10000 devices"));
}

TEST(Limits, MdstatStopsAtTheArrayWithTooManyMembers) {
  EXPECT_THAT(Refused("md0 : active raid0" + Numbered(" sda@[@]", 10'001) + "\n 8 blocks\n"),
              HasSubstr("in:1: over 10000 devices"));
}

// Past a few dozen, names are found through an index.
TEST(Limits, HundredsOfDevicesAreEachFoundAgain) {
  const v1::Snapshot snapshot =
      Collect(Numbered("lrwxrwxrwx 1 root root 9 Jan 1 10:00 nvme-A_@ -> ../../nvme@n1\n", 200) +
              Numbered("lrwxrwxrwx 1 root root 9 Jan 1 10:00 nvme-B_@ -> ../../nvme@n1\n", 200));
  ASSERT_EQ(snapshot.devices_size(), 200);
  EXPECT_THAT(snapshot.devices(199).aliases(), ::testing::ElementsAre("nvme-A_199", "nvme-B_199"));
}

TEST(Limits, DeepJsonIsRefusedAsSuch) {
  EXPECT_THAT(Refused("{\"arrays\": " + std::string(100'000, '[')), HasSubstr("nested over 64"));
}

TEST(Limits, ALogWithAnEndlessLineIsRefused) {
  EXPECT_THAT(RefusalOfEndless(Fixture("iostat_extended.txt"), "x", 18 * kMebibyte),
              HasSubstr("a line of over 16 MiB"));
}

TEST(Limits, ALogWithAnEndlessJsonReportIsRefused) {
  const std::string log = Fixture("iostat.json");
  const std::string start = log.substr(0, log.find('\n', log.find("\"disk\"")) + 1);
  EXPECT_THAT(RefusalOfEndless(start, '"' + std::string(1000, 'x') + "\",\n", 18 * kMebibyte),
              HasSubstr("JSON"));
}

TEST(Limits, AnEndlessFileThatIsNoLogIsRefused) {
  EXPECT_THAT(
      RefusalOfEndless("format_version: 1\n", std::string(1023, ' ') + "\n", 258 * kMebibyte),
      HasSubstr("over 256 MiB"));
  const std::string sparse = WriteScratch("sparse", "");
  std::filesystem::resize_file(sparse, 1024 * kMebibyte);
  EXPECT_THAT(Refusal(ReadFile(sparse).status()), HasSubstr("sparse: over 256 MiB"));
}

TEST(Limits, AMessageIsNoLargerThanAServerTakes) {
  v1::Snapshot snapshot;
  EXPECT_THAT(Refusal(ParseMessage("in", std::string(64 * kMebibyte + 1, ' '), snapshot)),
              HasSubstr("over 64 MiB"));
}

}  // namespace
}  // namespace stripewise::collectors
