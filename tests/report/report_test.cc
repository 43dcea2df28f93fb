#include <string>

#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "report/advice_report.h"
#include "report/page.h"
#include "report/quantities.h"

namespace stripewise::report {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

std::string Report(const std::string& advice_text) {
  v1::AdviseResponse advice;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(advice_text, &advice));
  return AdviceReport(advice);
}

TEST(Quantities, KeepThreeFigures) {
  EXPECT_EQ(Figure(1'234'567), "1,230,000");
  EXPECT_EQ(Figure(999.7), "1,000");
  EXPECT_EQ(Figure(0.012345), "0.0123");
  EXPECT_EQ(Figure(-0.0), "0");
  EXPECT_EQ(Time(0.030111), "30.1 ms");
  EXPECT_EQ(Time(0.0009999), "1 ms");
  EXPECT_EQ(Time(50e-6), "50 us");
  EXPECT_EQ(Time(7200), "7,200 s");
  EXPECT_EQ(Duration(20'000), "5.56 h");
  EXPECT_EQ(Bandwidth(1.5e8), "150 MB/s");
  EXPECT_EQ(FinePercent(0.0412), "4.1%");
  EXPECT_EQ(Bytes(524'288), "512 KiB");
  EXPECT_EQ(PercentChange(-0.25), "-25%");
}

TEST(Quantities, DoNotRoundToIdleOrFull) {
  EXPECT_EQ(Percent(0), "0%");
  EXPECT_EQ(Percent(0.001), "<1%");
  EXPECT_EQ(Percent(0.998), ">99%");
  EXPECT_EQ(Percent(1), "100%");
}

TEST(Printable, KeepsTextAndSpellsOutTheRest) {
  EXPECT_EQ(Printable("données 磁盘"), "données 磁盘");
  EXPECT_EQ(Printable("a\x1b[2J\r\n\x7f"), R"(a\x1b[2J\x0d\x0a\x7f)");
  EXPECT_EQ(Printable("\u009b"), R"(\xc2\x9b)");            // The one-character form of ESC [.
  EXPECT_EQ(Printable("\u200f"), R"(\xe2\x80\x8f)");        // The right-to-left mark.
  EXPECT_EQ(Printable("\xc0\x9b\xff"), R"(\xc0\x9b\xff)");  // Not UTF-8.
}

TEST(Page, WrapsAtWordsAndBreaksLongOnes) {
  Page page;
  page.Paragraph("> ", std::string(78, 'a') + " b " + std::string(80, 'c'));
  EXPECT_EQ(page.text(),
            "> " + std::string(78, 'a') + "\n  b\n  " + std::string(78, 'c') + "\n  cc\n");
}

TEST(Page, GivesALongNameInATableItsOwnLine) {
  Page page;
  page.Table({{"name", "load"}, {std::string(78, 'a'), "5%"}});
  EXPECT_EQ(page.text(), "  name" + std::string(70, ' ') + "load\n  " + std::string(78, 'a') +
                             "\n" + std::string(78, ' ') + "5%\n");
}

TEST(AdviceReport, LeadsWithTheVerdict) {
  EXPECT_EQ(Report(R"pb(
              arrays {
                name: "md0"
                verdict: "drives saturate first"
                scenario {
                  array {
                    level: RAID_LEVEL_RAID5
                    drive_count: 8
                    stripe_unit_bytes: 524288
                    drive { kind: DRIVE_KIND_HDD }
                  }
                }
                load { iops: 580.2 latency_seconds: 0.014 }
                saturation {
                  iops: 1401
                  knee_iops: 850.2
                  knee_latency_seconds: 0.019
                  bottleneck: COMPONENT_DRIVES
                }
                typical_headroom { to_knee_iops: 270 to_saturation_iops: 820.8 }
                saturation_range_iops { lower: 1250 upper: 1600 }
                findings { summary: "sdc is slow." severity: SEVERITY_WARNING }
                recommendations {
                  summary: "Add 2 drives"
                  effort: EFFORT_PURCHASE
                  measure: MEASURE_SATURATION
                  commands: "grow it"
                  undo_commands: "shrink it"
                  risk: "It takes hours."
                  gain: 0.25
                  gain_range { lower: 0.17 upper: 0.34 }
                  before { saturation_iops: 1401 latency_seconds: 0.014 }
                  after {
                    saturation_iops: 1751
                    saturation_range_iops { lower: 1500 upper: 2000 }
                    latency_seconds: 0.012
                    bottleneck: COMPONENT_DRIVES
                  }
                  capacity_ratio: 1.286
                  failures_tolerated: 1
                }
                unknowns { summary: "The controller's cost." remedy: "--controller-service" }
              })pb"),
            R"(md0  RAID5, 8 x HDD, 512 KiB stripe unit                   drives saturate first
  warning    sdc is slow.

  now        580 IOPS, at 14 ms
             41% of capacity
  knee       about 850 IOPS at 19 ms
  saturates  about 1,400 IOPS (1,300 to 1,600)
  headroom   270 IOPS to the knee, 820 IOPS to saturation
  bottleneck drives

  1. Add 2 drives                                                about +25% IOPS
       grow it
     +17% to +34%: saturation from 1,400 to 1,800 IOPS (1,500 to 2,000); latency
     from 14 ms to 12 ms
     purchase; drives saturate next; +29% space; survives 1 failure
     It takes hours.
     To undo it:
       shrink it

  unknown    The controller's cost.
    remedy   --controller-service
)");
}

TEST(AdviceReport, SaysAtLeastOfAMinimum) {
  const std::string report = Report(R"pb(
    arrays {
      load { iops: 100 }
      saturation { iops: 400 knee_iops: 200 headroom_iops: 300 controller_budget_seconds: 0.0025 }
      saturation_is_minimum: true
      bounds { name: "asymptotic" }
    })pb");
  EXPECT_THAT(report, HasSubstr("  now        100 IOPS\n  saturates  at least 400 IOPS\n"));
  EXPECT_THAT(report, Not(ContainsRegex("knee|headroom|budget|bounds")));
}

TEST(AdviceReport, PutsNoFigureOnHeadroomThatIsGone) {
  EXPECT_THAT(
      Report("arrays { saturation { iops: 100 } typical_headroom { to_saturation_iops: 10 } }"),
      HasSubstr("headroom   past the knee; 10 IOPS to saturation\n"));
  EXPECT_THAT(Report("arrays { saturation { iops: 100 } typical_headroom { iops: 120 } }"),
              HasSubstr("headroom   none\n"));
}

TEST(AdviceReport, MarksOnlyBoundsWhoseAssumptionsFail) {
  const std::string report = Report(R"pb(
    arrays {
      bounds { name: "asymptotic" assumptions_hold: true assumptions: "any service" }
      bounds { name: "balanced" assumptions: "exponential service" }
    })pb");
  EXPECT_THAT(report, ContainsRegex("asymptotic[^\n]*\n *balanced[^\n]*\n *.may not hold"));
  EXPECT_THAT(report, HasSubstr("exponential service"));
}

TEST(AdviceReport, FoldsManyIdleArraysButNotOneInTrouble) {
  std::string advice = R"(arrays { name: "md0" verdict: "too idle to tell"
                                   findings { summary: "Degraded." severity: SEVERITY_CRITICAL } })";
  for (const std::string name : {"sda", "sdb", "sdc"}) {
    advice += "arrays { name: '" + name + "' verdict: 'too idle to tell' }";
  }
  const std::string report = Report(advice);
  EXPECT_THAT(report, ContainsRegex("^md0 +too idle to tell\n  CRITICAL +Degraded"));
  EXPECT_THAT(report, ContainsRegex("\nsda, sdb, sdc +too idle to tell\n"));
}

TEST(AdviceReport, SummarizesManyArraysAndShowsOnlyTheWorstInFull) {
  std::string advice =
      R"(arrays { name: "md0" verdict: "hung" findings { summary: "Stuck." severity: SEVERITY_CRITICAL } })";
  for (int i = 0; i < 40; ++i)
    advice += "arrays { name: 'sd" + std::to_string(i) +
              "' verdict: 'no change needed' saturation { iops: 9 } }";
  const std::string report = Report(advice);
  EXPECT_THAT(report, ContainsRegex("^  array[^\n]*\n  md0[^\n]*hung\n"));
  EXPECT_THAT(report, HasSubstr("and 21 more, 0 of them with a warning"));
  EXPECT_THAT(report, HasSubstr("Stuck."));
  EXPECT_THAT(report, Not(HasSubstr("saturates")));
}

TEST(AdviceReport, LeavesOutALoneDisksBudgetAndAGainThatIsBarelyKnown) {
  EXPECT_THAT(Report(R"pb(
                arrays {
                  saturation { iops: 100 controller_budget_seconds: 0.01 }
                  recommendations {
                    measure: MEASURE_SATURATION
                    gain: 200
                    gain_range { lower: 16 upper: 2700 }
                  }
                })pb"),
              Not(ContainsRegex("budget|[0-9]x")));
}

TEST(AdviceReport, TamesLongAndHostileNames) {
  const std::string name = std::string(200, 'x') + R"(\033[2J)";
  const std::string report = Report("arrays { name: '" + name + "' verdict: '" + name +
                                    "' findings { summary: '" + name + "' } }");
  EXPECT_THAT(report, HasSubstr(R"(\x1b[2J)"));
  EXPECT_THAT(report, Not(HasSubstr("\x1b")));
  EXPECT_THAT(report, Not(ContainsRegex("[^\n]{81}")));
}

}  // namespace
}  // namespace stripewise::report
