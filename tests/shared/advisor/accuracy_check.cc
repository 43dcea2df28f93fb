// The array model against measurements of real arrays, always on runs left out of the fit. Prints
// the figures of docs/accuracy.md.

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <numeric>
#include <random>
#include <set>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "advisor/advisor.h"
#include "collectors/collect.h"
#include "gtest/gtest.h"
#include "tests/shared/advisor/shared_data.h"
#include "tests/support/loose_gates.h"

namespace stripewise {
namespace {

using Runs = std::vector<v1::Run>;

Runs ReadRuns(const std::string& name, const std::string& folder = "runs") {
  const v1::Snapshot snapshot =
      collectors::CollectPaths({testing::SharedPath("measured/" + folder + "/" + name + ".csv")})
          .value();
  return {snapshot.runs().begin(), snapshot.runs().end()};
}

template <class Predicate>
Runs Where(Runs runs, Predicate keep) {
  std::erase_if(runs, [&](const v1::Run& run) { return !keep(run); });
  return runs;
}

double Mean(std::vector<double> values, double kept_share = 1) {
  std::ranges::sort(values);
  values.resize(static_cast<size_t>(std::ceil(kept_share * static_cast<double>(values.size()))));
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

struct Score {
  void Test(v1::PredictRequest request, const Runs& runs) {
    request.mutable_runs()->Add(runs.begin(), runs.end());
    const v1::PredictResponse response = Predict(request).value();
    for (int i = 0; i < response.runs_size(); ++i) {
      const v1::RunPrediction& predicted = response.runs(i);
      const v1::Interval& range = predicted.uncertainty().iops();
      iops.push_back(std::abs(predicted.iops() / runs[i].iops() - 1));
      latency.push_back(std::abs(predicted.latency_seconds() / runs[i].latency_seconds() - 1));
      if (runs[i].has_p99_seconds())
        p99.push_back(std::abs(predicted.p99_seconds() / runs[i].p99_seconds() - 1));
      covered.push_back(range.lower() <= runs[i].iops() && runs[i].iops() <= range.upper() ? 1 : 0);
    }
  }

  void FitAndTest(const Runs& fitted, const Runs& left_out, const v1::Array& stated = {}) {
    v1::CalibrateRequest calibration;
    *calibration.mutable_stated() = stated;
    calibration.mutable_snapshot()->mutable_runs()->Add(fitted.begin(), fitted.end());
    v1::PredictRequest request;
    *request.mutable_model() = Calibrate(calibration).value().model();
    Test(request, left_out);
  }

  void Add(const Score& other) {
    for (const auto list : {&Score::iops, &Score::latency, &Score::p99, &Score::covered})
      (this->*list).insert((this->*list).end(), (other.*list).begin(), (other.*list).end());
  }

  // Prints a table row, and returns the mean error in IOPS.
  double Report(const std::string& name, double kept_share = 1) const {
    std::cout << absl::StrFormat(
        "| %s | %.1f%% | %.1f%% | %s | %.0f%% |\n", name, 100 * Mean(iops, kept_share),
        100 * Mean(latency, kept_share),
        p99.empty() ? "" : absl::StrFormat("%.0f%%", 100 * Mean(p99, kept_share)),
        100 * Mean(covered));
    return Mean(iops, kept_share);
  }

  void ExpectHonestIntervals() const {
    EXPECT_GE(Mean(covered), 0.80);
    EXPECT_LE(Mean(covered), 0.97);
  }

  std::vector<double> iops;
  std::vector<double> latency;
  std::vector<double> p99;
  std::vector<double> covered;
};

bool IsRead(const v1::Run& run) { return run.read_fraction() == 1; }

TEST(Accuracy, SweepsFromSixRuns) {
  Score all;
  Score without_percentiles;
  for (const char* name :
       {"ahci-samsung-f1-hdd", "hba-intel-s4610", "m1015-samsung-860", "md-raid5-8x2tb",
        "p420i-mx200-raid0-x3", "p420i-mx200-single", "sata300-samsung-pm883"}) {
    const Runs runs = ReadRuns(name);
    const auto deepest =
        std::ranges::max(Where(runs, [](const v1::Run& run) { return run.jobs() == 1; }), {},
                         &v1::Run::outstanding)
            .outstanding();
    const auto fitted = [&](const v1::Run& run) {
      return run.jobs() == 1 &&
             (run.outstanding() == 1 || run.outstanding() == 8 || run.outstanding() == deepest);
    };
    const Runs left_out =
        Where(runs, [&](const v1::Run& run) { return !fitted(run) && run.outstanding() <= 64; });
    Score own;
    own.FitAndTest(Where(runs, fitted), left_out);
    all.Add(own);
    own.Report(name);
    Runs bare = Where(runs, fitted);
    for (v1::Run& run : bare) {
      run.clear_p99_seconds();
      run.clear_percentiles();
    }
    without_percentiles.FitAndTest(bare, left_out);
  }
  EXPECT_LE(all.Report("All seven sweeps"), 0.065);
  without_percentiles.Report("The same, calibrated without percentiles");
  EXPECT_LT(Mean(all.p99), Mean(without_percentiles.p99));
  EXPECT_LE(Mean(all.p99), 0.25);
  all.ExpectHonestIntervals();
}

// The lab's disks take a constant 5 ms, one I/O at a time.
TEST(Accuracy, TailsOfRealMdFromItsDescription) {
  const Runs runs = ReadRuns("md-runs", "../lab");
  for (const std::string method : {"auto", "analytic", "simulate"}) {
    v1::PredictRequest request;
    request.set_method(method);
    if (method == "simulate") request.mutable_simulation()->set_cycles(50'000);
    v1::Array& array = *request.mutable_scenario()->mutable_array();
    array.set_stack(v1::STACK_MD);
    array.set_stripe_unit_bytes(64 << 10);
    array.mutable_md()->set_bitmap_chunk_bytes(0);
    array.mutable_drive()->set_service_seconds(5e-3);
    array.mutable_drive()->set_service_cv(0);
    Score score;
    score.Test(request, runs);
    score.Report("Real md, by the method " + method);
    if (method != "simulate") {
      EXPECT_LE(Mean(score.p99), 0.20) << method;
    }
  }
}

TEST(Accuracy, DeepQueuesFromShallowOnes) {
  const Runs reads = Where(ReadRuns("md-raid5-8x2tb"),
                           [](const v1::Run& run) { return IsRead(run) && run.jobs() == 1; });
  Score score;
  score.FitAndTest(Where(reads, [](const v1::Run& run) { return run.outstanding() <= 4; }),
                   Where(reads, [](const v1::Run& run) { return run.outstanding() > 4; }));
  score.Report("RAID5 reads at depths 8 to 64, from depths 1 to 4");
  std::cout << absl::StrFormat("  worst %.1f%%\n", 100 * std::ranges::max(score.iops));
  testing::ExpectWithin(testing::kDeepQueueError, std::ranges::max(score.iops));
}

TEST(Accuracy, ArraysFromADatasheet) {
  std::ifstream file(testing::SharedPath("measured/md-8x1tb-curves.csv"));
  Runs runs;
  for (std::string line; std::getline(file, line);) {
    const std::vector<std::string> cells = absl::StrSplit(line, ',');
    if (cells[0] == "raid") continue;
    v1::Run& run = runs.emplace_back();
    run.mutable_array()->set_level(cells[0] == "raid5" ? v1::RAID_LEVEL_RAID5
                                                       : v1::RAID_LEVEL_RAID10);
    run.mutable_array()->set_drive_count(std::stoi(cells[1]));
    run.set_span_bytes(1e9 * std::stod(cells[3]));
    run.set_read_fraction(1);
    run.set_outstanding(std::stoi(cells[6]));
    run.set_iops(std::stod(cells[7]));
    run.set_latency_seconds(1e-3 * std::stod(cells[8]));
  }
  ASSERT_FALSE(runs.empty());
  v1::PredictRequest request;
  v1::Drive& drive = *request.mutable_scenario()->mutable_array()->mutable_drive();
  drive.set_kind(v1::DRIVE_KIND_HDD);
  drive.set_capacity_bytes(1e12);
  Score score;
  score.Test(request, runs);
  EXPECT_LE(score.Report("Eight 1 TB disks, from the generic disk and the span"), 0.15);
}

TEST(Accuracy, AStripeFromOneOfItsDrives) {
  Score score;
  score.FitAndTest(ReadRuns("p420i-mx200-single"), Where(ReadRuns("p420i-mx200-raid0-x3"), IsRead));
  EXPECT_LE(score.Report("Three-SSD RAID0 reads, from the single SSD"), 0.15);
}

// Only one-job runs have sizes other than 4 KiB, so those test a left-out size too, and count
// apart.
TEST(Accuracy, JobCountsLeftOutOnTenCores) {
  v1::Array stated;
  stated.mutable_host()->set_cores(10);
  Score all;
  Score other_sizes;
  for (const std::string name : {"nvme-io-uring", "nvme-spdk"}) {
    const Runs runs = ReadRuns(name, "stacks");
    std::set<std::uint32_t> job_counts;
    for (const v1::Run& run : runs) job_counts.insert(run.jobs());
    for (const std::uint32_t jobs : job_counts) {
      const Runs fitted = Where(runs, [&](const v1::Run& run) { return run.jobs() != jobs; });
      const auto left_out = [&](bool small) {
        return Where(runs, [&](const v1::Run& run) {
          return run.jobs() == jobs && (run.request_bytes() == 4096) == small;
        });
      };
      Score own;
      own.FitAndTest(fitted, left_out(true), stated);
      all.Add(own);
      own.Report(absl::StrFormat("%s, %d jobs, %d runs", name, jobs, own.iops.size()));
      if (!left_out(false).empty()) other_sizes.FitAndTest(fitted, left_out(false), stated);
    }
  }
  EXPECT_LE(all.Report("All job counts, at 4 KiB"), 0.06);
  other_sizes.Report("One job, at sizes that the fit never saw");
}

struct Pool {
  const char* name;
  double from_few;
  double from_all;
};

class PoolAccuracy : public ::testing::TestWithParam<Pool> {};

// The worst 5% of errors are dropped, as the pools' authors drop them.
TEST_P(PoolAccuracy, MeetsItsTargets) {
  constexpr size_t kFew = 48;
  constexpr size_t kFolds = 5;
  const Pool& pool = GetParam();
  Runs runs = ReadRuns(std::string("hse-") + pool.name);
  std::minstd_rand random;
  for (size_t i = runs.size(); i > 1; --i) std::swap(runs[i - 1], runs[random() % i]);
  Score few;
  Score all;
  for (size_t fold = 0; fold < kFolds; ++fold) {
    std::array<Runs, 2> by_block;
    std::array<Runs, 2> by_fold;
    for (size_t i = 0; i < runs.size(); ++i) {
      by_block[i / kFew == fold ? 0 : 1].push_back(runs[i]);
      by_fold[i % kFolds != fold ? 0 : 1].push_back(runs[i]);
    }
    few.FitAndTest(by_block[0], by_block[1]);
    all.FitAndTest(by_fold[0], by_fold[1]);
  }
  EXPECT_LE(few.Report(std::string(pool.name) + ", from 48 runs", 0.95), pool.from_few);
  EXPECT_LE(all.Report(std::string(pool.name) + ", five-fold", 0.95), pool.from_all);
  few.ExpectHonestIntervals();
  all.ExpectHonestIntervals();
}

INSTANTIATE_TEST_SUITE_P(Accuracy, PoolAccuracy,
                         ::testing::Values(Pool{"ssd-random", 0.089, 0.06},
                                           Pool{"ssd-sequential", 0.104, 0.075},
                                           Pool{"hdd-sequential", 0.18, 0.10},
                                           Pool{"cache", 0.064, 0.04}));

}  // namespace
}  // namespace stripewise
