// Text, units and message files.

#include <algorithm>
#include <cstdlib>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "collectors/text/hundredths.h"
#include "collectors/text/text.h"
#include "collectors/text/text_decoder.h"
#include "collectors/text/units.h"
#include "gmock/gmock.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::StartsWith;

std::string Decoded(std::string_view bytes) { return Value(DecodeText("in", bytes)); }

std::string Utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

TEST(DecodeText, ReadsEveryEncoding) {
  for (const bool big_endian : {false, true}) {
    EXPECT_EQ(Decoded(Utf16(u"\uFEFF5 µs €\U0001F4BE\r\n", big_endian)), "5 µs €\U0001F4BE\n");
    EXPECT_EQ(Decoded(Utf16(u"no mark\n", big_endian)), "no mark\n");
  }
  EXPECT_EQ(Decoded("\xEF\xBB\xBFsda"), "sda");
  EXPECT_EQ(Decoded("5 \xB5s"), "5 µs");
  EXPECT_EQ(Decoded("a\rb\r\nc\r\r\nd\n\x1a"), "a\nb\nc\nd\n");
}

TEST(DecodeText, RemovesWhatATerminalAddsAndKeepsLineNumbers) {
  EXPECT_EQ(Decoded("\x1b]0;title\a\x1b[32;22msda\x1b[0m 1\n"), "sda 1\n");
  EXPECT_EQ(Decoded("[root@nas ~]# iostat\nsda 8.5% 1\n^C\nme@nas:~$ "), "\nsda 8.5% 1\n\n");
  EXPECT_EQ(Decoded("name: \"me@nas # 1\"\n"), "name: \"me@nas # 1\"\n");
}

TEST(DecodeText, RemovesWhatSurroundsPastedText) {
  EXPECT_EQ(Decoded("```json\n  // A note.\n{}\n```\n"), "\n\n{}\n\n");
}

TEST(DecodeText, GuessingACodePageCostsAWarning) {
  EXPECT_THAT(Collect("arrays { name: 'caf\xE9' }").warnings(), Contains(HasSubstr("Latin-1")));
  EXPECT_TRUE(Collect("arrays { name: 'café' }").warnings().empty());
}

TEST(DecodeText, RefusesBinaryData) {
  EXPECT_THAT(Refusal(DecodeText("in", "a\nb\x01z").status()), StartsWith("in:2: binary"));
}

TEST(ParseNumber, RoundsAsTheCLibraryDoes) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string text = std::to_string(random()).substr(0, 1 + (random() % 19));
    text.insert(1 + (random() % text.size()), ".");
    const double expected = std::strtod(text.c_str(), nullptr);
    ASSERT_EQ(ParseNumber(text), expected) << text;
    ASSERT_EQ(ParseNumber(Replaced(text, ".", ",")), expected) << text;
  }
  for (const char* text : {".", "1.2.3", "1,2.3", "1 2", "1x"}) EXPECT_FALSE(ParseNumber(text));
}

TEST(Units, ReadsWhatPeopleType) {
  EXPECT_EQ(Value(ParseSeconds("6ms")), 0.006);
  for (const char* text : {"100us", "100 µs", "100usec", "1e-4", "0,1 ms", "100000ns"}) {
    EXPECT_DOUBLE_EQ(Value(ParseSeconds(text)), 1e-4) << text;
  }
  EXPECT_EQ(Value(ParseBytes("64KiB")), 65536);
  EXPECT_EQ(Value(ParseBytes("512k")), 524288);
  EXPECT_EQ(Value(ParseBytes("10MB")), 1e7);
  EXPECT_EQ(Value(ParseBytes("4096")), 4096);
  EXPECT_EQ(Value(ParseBytesPerSecond("150MB/s")), 1.5e8);
  EXPECT_EQ(Value(ParseFraction("70%")), 0.7);
  EXPECT_EQ(Value(ParseFraction("0.7")), 0.7);
  EXPECT_EQ(Value(ParseRate("1.5k")), 1500);
  EXPECT_EQ(Value(ParseRate("800 IOPS")), 800);
  for (const char* text : {"raid5", "RAID 5", "5", "Raid-5"}) {
    EXPECT_EQ(Value(ParseRaidLevel(text)).level, v1::RAID_LEVEL_RAID5) << text;
  }
  EXPECT_EQ(Value(ParseRaidLevel("raid1+0")).level, v1::RAID_LEVEL_RAID10);
  EXPECT_EQ(Value(ParseRaidLevel("single")).level, v1::RAID_LEVEL_SINGLE);
  EXPECT_EQ(Value(ParseRaidLevel("raid60")).level, v1::RAID_LEVEL_RAID60);
  EXPECT_EQ(Value(ParseRaidLevel("RAID-Z2")).level, v1::RAID_LEVEL_RAIDZ2);
}

TEST(Units, TellsBitsFromBytes) {
  for (const char* text : {"100Gb", "100Gb/s", "100 Gbps", "100gbps", "100Gbit", "100gbit/s",
                           "100 GBit/s", "100Gbits/s", "100000Mb/s", "0.1Tb", "1e8Kb", "1e11bps"})
    EXPECT_DOUBLE_EQ(Value(ParseBytesPerSecond(text)), 12.5e9) << text;
  EXPECT_EQ(Value(ParseBytesPerSecond("8Gib/s")), 1 << 30);
  for (const char* text : {"100GB", "100GB/s", "100GBps", "100gb", "100gb/s", "100000mb/s",
                           "100gB/s", "1e11", "1e11b/s", "1e11 Bytes/s"})
    EXPECT_DOUBLE_EQ(Value(ParseBytesPerSecond(text)), 100e9) << text;
  for (const char* text : {"1G", "1GiB/s", "1gib/s"})
    EXPECT_EQ(Value(ParseBytesPerSecond(text)), 1 << 30) << text;
}

TEST(Units, ReadsABareSumAsDataPlusParity) {
  const RaidScheme scheme = Value(ParseRaidLevel("8 + 2"));
  EXPECT_EQ(scheme.level, v1::RAID_LEVEL_SPREAD);
  EXPECT_EQ(scheme.data_units, 8);
  EXPECT_EQ(scheme.parity_units, 2);
  EXPECT_EQ(Value(ParseRaidLevel("1+0")).level, v1::RAID_LEVEL_SPREAD);
  for (const char* text : {"0+1", "raid5+1", "8+", "8+2+1", "4294967297+1"})
    EXPECT_THAT(Refusal(ParseRaidLevel(text).status()), HasSubstr("K+M")) << text;
}

TEST(Units, RefusesNonsenseAndAmbiguity) {
  for (const char* text : {"", "nan", "inf", "-1ms", "1e999", "1e308h", "ms", "6KiB", "1.2.3"}) {
    EXPECT_THAT(Refusal(ParseSeconds(text).status()), HasSubstr("such as 6ms")) << text;
  }
  EXPECT_THAT(Refusal(ParseRate("1,500").status()), HasSubstr("ambiguous"));
  EXPECT_THAT(Refusal(ParseFraction("70").status()), HasSubstr("70%"));
  EXPECT_THAT(Refusal(ParseBytesPerSecond("6GBPS").status()), HasSubstr("bits or bytes"));
  for (const char* text : {"Gb", "6Xb", "6Gbb", "6Gbite", "6Gb/s/s", "6ps", "6Gps", "-6Gb"})
    EXPECT_THAT(Refusal(ParseBytesPerSecond(text).status()), HasSubstr("100Gb/s")) << text;
  EXPECT_THAT(Refusal(ParseRaidLevel("raid").status()), HasSubstr("raid10"));
  EXPECT_THAT(Refusal(ParseRaidLevel("raid7").status()), HasSubstr("raid10"));
}

constexpr std::string_view kSnapshot = R"(# Written by hand.
arrays { name: "md0" level: RAID_LEVEL_RAID5 drive_count: 4 drive { seek_seconds: 0.004 } }
warnings: "kept")";

TEST(SnapshotFile, ReadsTheSameInAllThreeEncodings) {
  const v1::Snapshot snapshot = Collect(kSnapshot);
  EXPECT_EQ(snapshot.format_version(), 1);
  EXPECT_EQ(Named(snapshot.arrays(), "md0").drive().seek_seconds(), 0.004);
  EXPECT_THAT(snapshot.warnings(), Contains("kept"));
  std::string json;
  ASSERT_TRUE(google::protobuf::util::MessageToJsonString(snapshot, &json).ok());
  for (const std::string& bytes : {json, "\xEF\xBB\xBF" + json, snapshot.SerializeAsString()}) {
    EXPECT_EQ(Collect(bytes).DebugString(), snapshot.DebugString());
  }
}

TEST(SnapshotFile, NamesTheLineOrFieldAndLogsNothing) {
  ::testing::internal::CaptureStderr();
  EXPECT_THAT(Refused("arrays {\n levle: 1 }"), ::testing::ContainsRegex("^in:2: .*levle"));
  EXPECT_THAT(Refused(R"({"arrays": [{"levle": 1}]})"), HasSubstr("levle"));
  EXPECT_THAT(Refused("{\"arrays\": [\n{\"name\" 1}]}"), StartsWith("in:2: not valid JSON"));
  EXPECT_THAT(Refused(R"({"arrays": [{"name")"), HasSubstr("cut short"));
  EXPECT_THAT(Refused("\x1a\x03\xa0\x06\x01"), HasSubstr("arrays.(field 100): unknown"));
  EXPECT_THAT(Refused("\x1a\x02\x10\x63"), HasSubstr("arrays[0].level: 99"));
  EXPECT_THAT(Refused("\x1a\x03\x0a\x01\xff"), HasSubstr("arrays.name: not UTF-8"));
  EXPECT_THAT(Refused("\x1a\x05\x10\x01"), HasSubstr("arrays: damaged or cut short"));
  EXPECT_THAT(Refused(R"(arrays { name: "\xff" })"), HasSubstr("arrays[0].name: not UTF-8"));
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

TEST(SnapshotFile, RefusesImpossibleValues) {
  EXPECT_THAT(Refused("runs { iops: nan }"), HasSubstr("runs[0].iops: must be a finite"));
  EXPECT_THAT(Refused("arrays { drive { seek_seconds: -1 } }"),
              HasSubstr("arrays[0].drive.seek_seconds: must not be negative"));
  EXPECT_THAT(Refused("runs { read_fraction: 70 }"),
              HasSubstr("read_fraction: must be between 0 and 1"));
  EXPECT_THAT(Refused("devices { name: 'a' } devices { name: 'a' }"), HasSubstr("devices[1].name"));
}

TEST(SnapshotFile, BlamesTheVersionRatherThanItsNewFields) {
  for (const char* bytes : {"format_version: 2", "format_version: 2 pools {}",
                            R"({"formatVersion": 2, "pools": []})", "\x08\x02\x78\x01"}) {
    EXPECT_THAT(Refused(bytes), HasSubstr("format_version is 2"));
  }
}

TEST(ParseMessage, ReadsOtherMessagesAndReplacesTheirContent) {
  v1::Scenario scenario;
  scenario.add_workloads();
  ASSERT_TRUE(ParseMessage("in", R"({"array": {"drive_count": 3}})", scenario).ok());
  EXPECT_EQ(OneLine(scenario), "array { drive_count: 3 }");
  EXPECT_THAT(Refusal(ParseMessage("in", " \n", scenario)), StartsWith("in: empty"));
}

TEST(Fields, SplitAsAPlainSplitterDoesAtAnyLength) {
  std::mt19937 random(1);
  std::vector<std::string_view> fields;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string line(trial % 200, 'x');
    for (char& c : line) c = "ab\xE9.0123 \t;\n"[random() % (trial % 7 == 0 ? 8 : 12)];
    SplitFields(line, fields);
    const std::vector<std::string> expected =
        absl::StrSplit(line, absl::ByAnyChar(" \t;\n"), absl::SkipEmpty());
    ASSERT_EQ(std::vector<std::string>(fields.begin(), fields.end()), expected) << line;
  }
}

TEST(Hundredths, AreWhatStrtodReadsAndNothingElse) {
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 30'000; ++trial) {
    std::string text(trial % 11, '0');
    for (char& c : text) c = static_cast<char>('0' + random() % 10);
    if (text.size() >= 3) text[text.size() - 3] = '.';
    if (!text.empty() && trial % 3 == 0) text[random() % text.size()] = static_cast<char>(random());
    const bool is_plain = text.size() >= 4 && text.size() <= 8 && text[text.size() - 3] == '.' &&
                          std::ranges::count_if(text, IsDigit) == std::ssize(text) - 1;
    double number = 0;
    ASSERT_EQ(ParseHundredths(text, number), is_plain) << text;
    if (!is_plain) continue;
    ++accepted;
    ASSERT_EQ(number, std::strtod(text.c_str(), nullptr)) << text;
  }
  EXPECT_GT(accepted, 5000);
}

}  // namespace
}  // namespace stripewise::collectors
