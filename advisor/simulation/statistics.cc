#include "advisor/simulation/statistics.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>

namespace stripewise::simulation {
namespace {

constexpr double kStudentT = 2.093;  // 97.5% with kBatches - 1 degrees of freedom.
constexpr int kMantissaBits = 23;
constexpr int kBinBits = 8;
constexpr std::uint32_t kBins = 1 << kBinBits;

// The ratio of two sums, with the delta method's interval.
Measured Ratio(std::span<const double> tops, std::span<const double> bottoms) {
  const double bottom = std::reduce(bottoms.begin(), bottoms.end());
  const double ratio = std::reduce(tops.begin(), tops.end()) / bottom;
  double squares = 0;
  for (size_t i = 0; i < bottoms.size(); ++i) squares += std::pow(tops[i] - ratio * bottoms[i], 2);
  return {ratio, kStudentT * std::sqrt(squares * kBatches / (kBatches - 1)) / bottom};
}

double BinStart(std::uint32_t bin) {
  return std::bit_cast<float>(bin << (kMantissaBits - kBinBits));
}

}  // namespace

BatchClock::BatchClock(std::int64_t warm_up, std::int64_t measured, Progress progress)
    : warm_up_(warm_up),
      batch_size_(std::max<std::int64_t>(measured / kBatches, 1)),
      progress_(std::move(progress)),
      next_boundary_(warm_up + batch_size_) {}

void BatchClock::Count(double now) {
  constexpr std::int64_t kReportEvery = 1024;
  if (++completions_ == warm_up_) batch_start_ = now;
  if (completions_ == next_boundary_) {
    durations_.push_back(now - batch_start_);
    batch_start_ = now;
    next_boundary_ += batch_size_;
  }
  if (progress_ && (completions_ % kReportEvery == 0 || finished())) {
    cancelled_ = !progress_(static_cast<double>(completions_) /
                            static_cast<double>(warm_up_ + kBatches * batch_size_));
  }
}

void ResponseRecorder::Add(int batch, double response) {
  counts_[batch] += 1;
  sums_[batch] += response;
  longest_ = std::max(longest_, response);
  const auto bin = std::bit_cast<std::uint32_t>(static_cast<float>(std::min(response, 1e38))) >>
                   (kMantissaBits - kBinBits);
  std::vector<std::uint32_t>& octave = histogram_[bin / kBins];
  if (octave.empty()) octave.resize(kBins);
  ++octave[bin % kBins];
}

void ResponseRecorder::Add(const ResponseRecorder& other) {
  std::ranges::transform(counts_, other.counts_, counts_.begin(), std::plus());
  std::ranges::transform(sums_, other.sums_, sums_.begin(), std::plus());
  longest_ = std::max(longest_, other.longest_);
  for (size_t exponent = 0; exponent < histogram_.size(); ++exponent) {
    std::vector<std::uint32_t>& octave = histogram_[exponent];
    if (other.histogram_[exponent].empty()) continue;
    octave.resize(kBins);
    std::ranges::transform(octave, other.histogram_[exponent], octave.begin(), std::plus());
  }
}

double ResponseRecorder::count() const { return std::reduce(counts_.begin(), counts_.end()); }

Measured ResponseRecorder::Mean() const { return Ratio(sums_, counts_); }

Measured ResponseRecorder::Throughput(const BatchClock& clock) const {
  return Ratio(counts_, clock.durations());
}

double ResponseRecorder::Percentile(double fraction) const {
  double wanted = fraction * count();
  for (std::uint32_t exponent = 0; exponent < histogram_.size(); ++exponent) {
    for (std::uint32_t i = 0; i < histogram_[exponent].size(); ++i) {
      const double here = histogram_[exponent][i];
      const std::uint32_t bin = exponent * kBins + i;
      if (here > 0 && here >= wanted)
        return bin == 0
                   ? 0
                   : std::min(std::lerp(BinStart(bin), BinStart(bin + 1), wanted / here), longest_);
      wanted -= here;
    }
  }
  return longest_;
}

}  // namespace stripewise::simulation
