// Means, confidence intervals and percentiles of a simulation's completions.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_STATISTICS_H_
#define STRIPEWISE_ADVISOR_SIMULATION_STATISTICS_H_

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

namespace stripewise::simulation {

// Told the share of the work that is done; returns false to stop it.
using Progress = std::function<bool(double)>;

inline constexpr int kBatches = 20;

// Splits a run into a warm-up and kBatches batches with equal numbers of completions.
class BatchClock {
 public:
  BatchClock(std::int64_t warm_up, std::int64_t measured, Progress progress);

  // Call it after recording each completion.
  void Count(double now);

  bool measuring() const { return completions_ >= warm_up_; }
  bool finished() const { return batch() >= kBatches; }
  bool cancelled() const { return cancelled_; }
  int batch() const { return static_cast<int>(durations_.size()); }
  const std::vector<double>& durations() const { return durations_; }

 private:
  std::int64_t warm_up_;
  std::int64_t batch_size_;
  Progress progress_;
  std::int64_t completions_ = 0;
  std::int64_t next_boundary_;
  double batch_start_ = 0;
  std::vector<double> durations_;
  bool cancelled_ = false;
};

// A value and half the width of its 95% confidence interval, by batch means.
struct Measured {
  double value = 0;
  double half_width = 0;
};

// The response times of one kind of job, in constant memory.
class ResponseRecorder {
 public:
  void Add(int batch, double response);
  void Add(const ResponseRecorder& other);

  double count() const;
  // These need at least one response.
  Measured Mean() const;
  Measured Throughput(const BatchClock& clock) const;
  // Within 0.4% of the sample's own percentile.
  double Percentile(double fraction) const;

 private:
  std::array<double, kBatches> counts_{};
  std::array<double, kBatches> sums_{};
  // By the exponent of a float, then by the first eight bits of its mantissa.
  std::vector<std::vector<std::uint32_t>> histogram_{256};
  double longest_ = 0;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_STATISTICS_H_
