#include "collectors/capture/formats.h"

#include <filesystem>
#include <string>
#include <vector>

#include "collectors/anonymize.h"
#include "collectors/text/text_decoder.h"
#include "gmock/gmock.h"
#include "tests/collectors/support.h"
#include "tests/support/full_message.h"

namespace stripewise::collectors {
namespace {

std::vector<std::string> FormatsOf(const std::filesystem::path& path) {
  const std::string text = DecodeText("in", Value(ReadFile(path))).value_or("");
  std::vector<std::string> names;
  for (const Format& format : AllFormats()) {
    if (format.is_in(text)) names.emplace_back(format.name);
  }
  return names;
}

TEST(Formats, EachHasFuzzingInputsThatNoOtherClaims) {
  for (const Format& format : AllFormats()) {
    int claimed = 0;
    for (const auto& file :
         std::filesystem::directory_iterator(Concat("tests/fuzz/corpus/capture/", format.name))) {
      const std::vector<std::string> names = FormatsOf(file);
      // Some inputs are damaged or binary on purpose.
      if (names.empty()) continue;
      EXPECT_THAT(names, ::testing::ElementsAre(format.name)) << file;
      ++claimed;
    }
    EXPECT_GT(claimed, 0) << format.name;
  }
}

TEST(Formats, EachFixtureMatchesOnlyItsOwn) {
  for (const auto& file : std::filesystem::directory_iterator("tests/collectors/testdata")) {
    if (file.path().extension() == ".md") continue;
    const std::string stem = file.path().stem();
    std::string own = stem == "sadf_lines" ? stem : stem.substr(0, stem.find('_'));
    if (own != "fio" && file.path().extension() == ".json") own = "sysstat_json";
    EXPECT_THAT(FormatsOf(file), ::testing::ElementsAre(own)) << file;
  }
}

TEST(Formats, ASnapshotThatQuotesAToolIsStillASnapshot) {
  const v1::Snapshot snapshot =
      Collect(R"(devices { name: "sda" drive { write_positioning_ratio: 1.2 } }
warnings: 'saw "sysstat" and "hosts"')");
  EXPECT_EQ(Named(snapshot.devices(), "sda").drive().write_positioning_ratio(), 1.2);
}

TEST(Anonymize, ReachesEveryText) {
  auto snapshot = ::stripewise::testing::Full<v1::Snapshot>("ata-DISK_SECRET123 on secret-host");
  snapshot.set_host_name("secret-host");
  Anonymize(snapshot);
  EXPECT_THAT(Lower(snapshot.DebugString()), ::testing::Not(::testing::HasSubstr("secret")));
}

}  // namespace

}  // namespace stripewise::collectors
