#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "report/calibration_report.h"
#include "report/prediction_report.h"
#include "report/runs_report.h"
#include "tests/support/text_message.h"

namespace stripewise::report {
namespace {

using ::stripewise::testing::FromText;
using ::testing::ContainsRegex;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;

std::string Prediction(const std::string& text) {
  return PredictionReport({}, FromText<v1::PredictResponse>("saturation { iops: 200 }" + text));
}

TEST(PredictionReport, ShowsTheRangeAndWhetherItExtrapolates) {
  EXPECT_THAT(Prediction(R"pb(uncertainty {
                                iops { lower: 90 upper: 110 }
                                latency_seconds { lower: 0.009 upper: 0.011 }
                                extrapolates: true
                              })pb"),
              HasSubstr("range      90 to 110 IOPS, 9 ms to 11 ms; EXTRAPOLATES\n"));
}

TEST(PredictionReport, SplitsTheRequestsOnlyWhenTheyDiffer) {
  EXPECT_THAT(Prediction("reads { iops: 1 } workloads { name: 'db' }"), Not(HasSubstr("requests")));
  EXPECT_THAT(Prediction("reads { iops: 7 } writes { iops: 3 }"),
              ContainsRegex("\n  reads +7 [^\n]*\n  writes +3 "));
  EXPECT_THAT(Prediction("workloads { name: 'db' } workloads { name: 'log' }"),
              ContainsRegex("\n  db [^\n]*\n  log "));
}

TEST(RunsReport, ComparesOnlyTheRunsThatWereMeasured) {
  const std::string report = RunsReport(FromText<v1::Snapshot>("runs { iops: 100 } runs {}").runs(),
                                        FromText<v1::PredictResponse>(R"pb(
                                          runs { name: "t.csv:2" iops: 110 }
                                          runs {
                                            name: "t.csv:3"
                                            iops: 50
                                            uncertainty { extrapolates: true }
                                          })pb"));
  EXPECT_THAT(report, ContainsRegex("^2 runs +mean IOPS error 10%\n"));
  EXPECT_THAT(report, ContainsRegex("line 2 +110 [^\n]* 100 +\\+10%\n  line 3 \\* +50 [^\n]*-\n"));
}

TEST(CalibrationReport, LeadsWithTheErrorAndEndsWithACommandInOnePiece) {
  auto calibration = FromText<v1::CalibrateResponse>(R"pb(
    model {
      parameters {
        name: "drive.seek_seconds"
        value: 0.008
        range { lower: 0.007 upper: 0.009 }
        identified: true
      }
      parameters { name: "controller.cores" value: 1 }
    }
    cross_validated_error: 0.041
    outliers: "t.csv:7")pb");
  const std::string command = "fio --readonly --name=" + std::string(90, 'x') + " --bs=4k";
  calibration.mutable_next_run()->set_fio_command(command);
  const std::string report = CalibrationReport(calibration);
  EXPECT_THAT(report, ContainsRegex("4.1% in IOPS.*drive.seek_seconds +8 ms +7 ms to 9 ms\n"
                                    ".*not identified[^\n]*controller.cores\n  outliers +t.csv:7"));
  EXPECT_THAT(report, EndsWith(" " + command + "\n"));
}

}  // namespace
}  // namespace stripewise::report
