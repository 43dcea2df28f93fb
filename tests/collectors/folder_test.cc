// What else lies in a folder of captures.

#include <sys/stat.h>

#include <cstddef>
#include <filesystem>
#include <map>
#include <string>

#include "collectors/capture/capture.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;

TEST(Folder, AnUnrelatedFileCostsOneWarning) {
  WriteScratch("iostat.txt", Fixture("iostat_extended.txt"));
  const v1::Snapshot alone = Value(CollectPaths({ScratchFolder()}));
  const std::map<std::string, std::string> files = {
      {"empty", ""},
      {"picture.png", "\x89PNG\r\n\x1a\n\x01\x02"},
      {"run.sh", "#!/bin/sh\niostat -x 1 > iostat.txt\njq '.[\"fio version\"]' run.json\n"},
      {"parse.py", "sample = {\"fio version\": version, \"jobs\": jobs}\n"},
      {"job.fio", "[global]\nrw=randread\n"},
      {"summary.csv", "pattern,jobs,iops\nrandom,1,100\n"},
      {"other.json", R"({"format_version": 7, "resources": []})"},
      {"killed.json", Fixture("fio_mixed.json").substr(0, 900)},
      {"advice.json", R"({"arrays": [{"saturation": {}}]})"},
      {"scenario.textproto", "array { drive_count: 4 }"},
  };
  for (const auto& [name, bytes] : files) WriteScratch("more/" + name, bytes);
  ASSERT_EQ(mkfifo((ScratchFolder() / "pipe").c_str(), S_IRWXU), 0);
  std::filesystem::create_directory_symlink(".", ScratchFolder() / "loop");

  const v1::Snapshot snapshot = Value(CollectPaths({ScratchFolder()}));
  EXPECT_EQ(snapshot.devices().at(0).DebugString(), alone.devices(0).DebugString());
  EXPECT_EQ(snapshot.warnings_size(), alone.warnings_size() + files.size() + 2);
  for (const auto& [name, bytes] : files) {
    EXPECT_THAT(snapshot.warnings(), Contains(AllOf(HasSubstr("left out"), HasSubstr(name))));
    EXPECT_THAT(Refusal(CollectPaths({ScratchFolder() / "more" / name}).status()), HasSubstr(name));
  }
}

TEST(Folder, AWarningThatQuotesPartOfACharacterCanBeSaved) {
  WriteScratch("iostat.txt", Fixture("iostat_extended.txt"));
  std::string euros;
  for (int i = 0; i < 30; ++i) euros += "€";
  // One of the three paddings ends any quote inside a character.
  for (const std::string padding : {"", "x", "xx"}) {
    for (const std::string& text : {R"({"arrays": [)" + padding + euros + "]}",
                                    R"({"arrays": [{"name": "\ud800)" + padding + euros + "\"}]}",
                                    "arrays { " + padding + euros + " }"}) {
      WriteScratch("broken", text);
      const v1::Snapshot snapshot = Value(CollectPaths({ScratchFolder()}));
      EXPECT_THAT(Collect(snapshot.SerializeAsString()).warnings(), Contains(HasSubstr("broken")))
          << text;
    }
  }
}

TEST(Folder, MeansSinceBootYieldToMeasuredIntervals) {
  WriteScratch("diskstats", "254 0 vda 9000 0 9000 9000 0 0 0 0 0 9000 9000\n");
  WriteScratch("uptime", "90000.00 1.00\n");
  WriteScratch("iostat.txt", Fixture("iostat_extended.txt"));
  const v1::Snapshot snapshot = Value(CollectPaths({ScratchFolder()}));
  EXPECT_EQ(Named(snapshot.devices(), "vda").samples_size(), 2);
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("left out its means since boot")));
}

TEST(CaptureReader, GivesUpOnALongUnrelatedFileAtItsHead) {
  for (const char filler : {'\0', 'x', '\n', '\x01'}) {
    CaptureReader reader("in");
    EXPECT_TRUE(IsUnusable(reader.Add(std::string(CaptureReader::kHeadBytes, filler))));
  }
}

TEST(CaptureReader, ReadsALongLogThatIsOneLine) {
  const std::string report =
      R"({"disk": [{"disk_device": "sda", "r/s": 50, "w/s": 0, "r_await": 1}]},)" +
      std::string(CaptureReader::kHeadBytes / 2, ' ');
  const std::string log = R"({"sysstat": {"hosts": [{"statistics": [)" + report + report + report;
  EXPECT_EQ(Named(Collect(log).devices(), "sda").samples_size(), 2);
}

TEST(CaptureReader, SaysHowToGetTheTextOutOfABinaryFile) {
  EXPECT_THAT(Refused("\x1f\x8b\x08"), HasSubstr("compressed"));
  EXPECT_THAT(Refused("PK\x03\x04"), HasSubstr("save the sheet as CSV"));
  EXPECT_THAT(Refused("\x96\xd5\x75\x21\x0c\x06"), HasSubstr("sadf -d FILE"));
}

}  // namespace
}  // namespace stripewise::collectors
