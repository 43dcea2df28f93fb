#include <algorithm>
#include <set>
#include <string>

#include "gmock/gmock.h"
#include "snapshot/field_rules.h"
#include "snapshot/merge.h"
#include "snapshot/sample_lists.h"
#include "snapshot/sample_rules.h"
#include "tests/support/full_message.h"
#include "tests/support/text_message.h"

namespace stripewise::snapshot {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using testing::FromText;
using testing::Full;

void ExpectRules(const Descriptor& type) {
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor& field = *type.field(i);
    SCOPED_TRACE(field.full_name());
    if (&type == v1::Sample::descriptor()) {
      EXPECT_EQ(std::ranges::count(SampleRules(), field.number(), &SampleRule::field) +
                    std::ranges::count(kSampleLists, field.number()),
                1)
          << "give it a rule in snapshot/sample_rules.cc";
      continue;
    }
    const bool is_text = field.cpp_type() == FieldDescriptor::CPPTYPE_STRING;
    if (!is_text && !field.is_repeated() && field.message_type() == nullptr) continue;
    const FieldRule* rule = FindRule(field);
    ASSERT_NE(rule, nullptr) << "give it a rule in snapshot/field_rules.cc";
    EXPECT_EQ(is_text, rule->meaning <= Meaning::kSecret);
    if (field.message_type() != nullptr && field.message_type() != v1::CounterReading::descriptor())
      ExpectRules(*field.message_type());
  }
}

TEST(Rules, CoverEveryFieldOfASnapshot) { ExpectRules(*v1::Snapshot::descriptor()); }

TEST(Rules, ReachTheFieldThatTheyName) {
  for (const SampleRule& rule : SampleRules()) {
    v1::Sample sample;
    rule.set(sample, 1);
    std::vector<const FieldDescriptor*> set;
    v1::Sample::GetReflection()->ListFields(sample, &set);
    ASSERT_EQ(set.size(), 1);
    EXPECT_EQ(set[0]->number(), rule.field);
  }
}

TEST(Append, WeighsEachFigureByItsRule) {
  auto sample = FromText<v1::Sample>(R"pb(end_unix_seconds: 10
                                          duration_seconds: 10
                                          reads_per_second: 100
                                          writes_per_second: 0
                                          read_latency_seconds: 0.25
                                          busy_fraction: 1
                                          read_bytes_per_second: 8)pb");
  Append(FromText<v1::Sample>(R"pb(end_unix_seconds: 40
                                   duration_seconds: 30
                                   reads_per_second: 20
                                   writes_per_second: 4
                                   read_latency_seconds: 0.75
                                   write_latency_seconds: 2
                                   busy_fraction: 0.5)pb"),
         sample);
  // 1,000 reads and then 600. The bytes of the second are not known, so neither is their mean.
  EXPECT_EQ(sample.DebugString(), FromText<v1::Sample>(R"pb(end_unix_seconds: 40
                                                            duration_seconds: 40
                                                            reads_per_second: 40
                                                            writes_per_second: 3
                                                            read_latency_seconds: 0.4375
                                                            write_latency_seconds: 2
                                                            busy_fraction: 0.625
                                                            merged_intervals: 2
                                                            peak_iops: 100)pb")
                                      .DebugString());
}

TEST(Append, KeepsEveryFigure) {
  auto sample = Full<v1::Sample>();
  Append(Full<v1::Sample>(), sample);
  for (const SampleRule& rule : SampleRules()) EXPECT_GE(rule.get(sample), 1) << rule.field;
}

TEST(ShareOf, DividesRatesButNotTimes) {
  const v1::Sample half = ShareOf(Full<v1::Sample>(), 0.5);
  EXPECT_EQ(half.write_bytes_per_second(), 0.5);
  EXPECT_EQ(half.peak_iops(), 0.5);
  EXPECT_EQ(half.read_latency_seconds(), 1);
  EXPECT_EQ(half.duration_seconds(), 1);
}

TEST(Merge, FillsEveryGapAndRepeatsNothing) {
  auto full = Full<v1::Snapshot>();
  full.clear_format_version();
  auto whole = FromText<v1::Snapshot>(R"pb(devices { name: "sda" }
                                           arrays { name: "sda" }
                                           caches { name: "sda" })pb");
  for (int time = 0; time < 2; ++time) {
    Merge("in", full, whole);
    whole.mutable_warnings()->DeleteSubrange(1, whole.warnings_size() - 1);
    EXPECT_EQ(whole.DebugString(), full.DebugString());
  }
}

TEST(LayOver, TakesWhatIsSaidAndKeepsTheRest) {
  auto device = Full<v1::Device>("old");
  device.clear_samples();
  v1::Device expected = device;
  LayOver(FromText<v1::Device>(R"pb(aliases: "new"
                                    drive { seek_seconds: 2 }
                                    identity { model: "new" }
                                    samples {})pb"),
          device);
  expected.set_aliases(0, "new");
  expected.mutable_drive()->set_seek_seconds(2);
  *expected.mutable_identity() = FromText<v1::Identity>(R"pb(model: "new")pb");
  EXPECT_EQ(device.DebugString(), expected.DebugString());
}

}  // namespace

}  // namespace stripewise::snapshot
