#include "advisor/queueing/methods/convolution.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "advisor/queueing/methods/lattice.h"
#include "advisor/queueing/methods/queue_model.h"
#include "advisor/queueing/methods/scaled.h"
#include "base/interruption.h"

// The normalising constants G(n) are the coefficients of a product of power series, one for each
// centre: F(z) = sum over j of z^j / (Rate(1) ... Rate(j)), at z = rho + sum over c of d_c x_c.
// Here x_c counts jobs of closed class c, and rho, the open classes' load, sums their jobs out.
// Multiplying by F in Horner's form takes one pass for each rate up to the steady one.

namespace stripewise::queueing {
namespace {

// One coefficient for each point of the lattice.
using Series = std::vector<Scaled>;

// The z and the rates of one centre of a queue.
struct Factor {
  size_t queue = 0;
  const Station* station = nullptr;
  int steady_from = 1;
  double open_load = 0;
  std::vector<double> demands{};  // By closed class.
};

// Without open jobs, rates past the population and one arrival never come into play.
int SteadyFrom(const Network& network, const Station& station, bool has_open_jobs) {
  double jobs = 1;
  for (const JobClass& job_class : network.classes) jobs += job_class.population;
  return has_open_jobs ? station.steady_from()
                       : static_cast<int>(std::min<double>(station.steady_from(), jobs));
}

class Convolution {
 public:
  explicit Convolution(const Network& network)
      : network_(network),
        model_(network),
        lattice_(model_.closed),
        classes_present_(lattice_.size()),
        stretch_(network.classes.size() * model_.queues.size(), 1) {}

  Solution Solve() {
    std::vector<Factor> fixed_rate;
    std::vector<Factor> load_dependent;
    for (size_t k = 0; k < model_.queues.size(); ++k) {
      Factor factor = FactorOf(k);
      if (factor.station->kind == StationKind::kDelay) continue;
      if (k >= model_.contended) {
        // Closed classes never come here, so it is a network of its own with just one point.
        RecordLeavingOneOut({&factor, 1}, Series{Scaled(1)});
      } else {
        (factor.station->load_dependent() ? load_dependent : fixed_rate)
            .push_back(std::move(factor));
      }
    }

    Series constants = DelaySeries();
    MultiplyByAll(fixed_rate, constants);
    if (!load_dependent.empty()) RecordLeavingOneOut(load_dependent, constants);
    MultiplyByAll(load_dependent, constants);
    Series derivative;
    for (const Factor& factor : fixed_rate) {
      derivative = constants;
      MultiplyByTail(factor, derivative);  // F' = F F at a fixed rate.
      Record(factor, derivative, constants);
    }
    return SolutionFromResidence(network_, model_, [&](size_t c, size_t k) {
      return model_.demand(c, k).unloaded * stretch_[c * model_.queues.size() + k];
    });
  }

 private:
  Factor FactorOf(size_t k) const {
    const Queue& queue = model_.queues[k];
    const Station& station = network_.stations[queue.station];
    Factor factor{.queue = k,
                  .station = &station,
                  .steady_from = SteadyFrom(network_, station, queue.open.centre > 0),
                  .open_load = queue.open.centre};
    for (const ClosedClass& job_class : model_.closed)
      factor.demands.push_back(model_.demand(job_class.index, k).centre);
    return factor;
  }

  // The product over c of Z_c^n_c / n_c!. Also notes which classes each point has.
  Series DelaySeries() {
    Series series(lattice_.size());
    series[0] = Scaled(1);
    std::vector<int> jobs(model_.closed.size());
    for (size_t n = 1; n < series.size(); ++n) {
      CheckpointAt(n);
      lattice_.Advance(jobs);
      for (size_t c = 0; c < jobs.size(); ++c)
        if (jobs[c] > 0) classes_present_[n] |= std::uint64_t{1} << c;
      const int c = std::countr_zero(classes_present_[n]);
      series[n] = series[n - lattice_.stride(c)] * Scaled(model_.closed[c].delay / jobs[c]);
    }
    return series;
  }

  // The coefficient at point n of (sum over c of weights_c x_c) times the series.
  Scaled Shifted(std::span<const Scaled> weights, const Series& series, size_t n) const {
    if (n % kStepsBetweenCheckpoints == 0) Checkpoint();
    Scaled sum;
    for (std::uint64_t left = classes_present_[n]; left != 0; left &= left - 1) {
      const int c = std::countr_zero(left);
      sum = sum + weights[c] * series[n - lattice_.stride(c)];
    }
    return sum;
  }

  static std::vector<Scaled> DemandsOver(const Factor& factor, double divisor) {
    std::vector<Scaled> weights;
    weights.reserve(factor.demands.size());
    for (const double demand : factor.demands) weights.emplace_back(demand / divisor);
    return weights;
  }

  // series /= 1 - z / steady rate: the geometric tail of F.
  void MultiplyByTail(const Factor& factor, Series& series) const {
    const double rate = factor.station->Rate(factor.steady_from);
    const double spare = std::max(1 - factor.open_load / rate, kLeastSpare);
    const std::vector<Scaled> weights = DemandsOver(factor, rate * spare);
    const Scaled open_gain(1 / spare);
    for (size_t n = 0; n < series.size(); ++n)
      series[n] = series[n] * open_gain + Shifted(weights, series, n);
  }

  // series = gain * addend + series * z / rate.
  void HornerStep(const Factor& factor, double rate, Scaled gain, const Series& addend,
                  Series& series) const {
    const std::vector<Scaled> weights = DemandsOver(factor, rate);
    const Scaled open_weight(factor.open_load / rate);
    for (size_t n = series.size(); n-- > 0;)
      series[n] = gain * addend[n] + open_weight * series[n] + Shifted(weights, series, n);
  }

  // Multiplies the series by F and, if asked, gives its product with F' too.
  void Multiply(const Factor& factor, Series& series, Series* derivative = nullptr) const {
    const Series original = factor.steady_from > 1 ? series : Series{};
    MultiplyByTail(factor, series);
    if (derivative != nullptr) {
      const Scaled gain(1 / factor.station->Rate(factor.steady_from));
      *derivative = series;
      for (Scaled& coefficient : *derivative) coefficient = coefficient * gain;
      MultiplyByTail(factor, *derivative);
    }
    for (int jobs = factor.steady_from - 1; jobs >= 1; --jobs) {
      const double rate = factor.station->Rate(jobs);
      if (derivative != nullptr) HornerStep(factor, rate, Scaled(1 / rate), series, *derivative);
      HornerStep(factor, rate, Scaled(1), original, series);
    }
  }

  void MultiplyByAll(std::span<const Factor> factors, Series& series) const {
    for (const Factor& factor : factors) {
      for (int i = 0; i < model_.queues[factor.queue].centres; ++i) Multiply(factor, series);
    }
  }

  // Each load-dependent centre needs the product of all the others. Dividing it out would
  // subtract, so the products are built by halves.
  void RecordLeavingOneOut(std::span<const Factor> factors, Series others) {
    if (factors.size() == 1) {
      Series derivative;
      Multiply(factors[0], others, &derivative);
      Record(factors[0], derivative, others);
      return;
    }
    const auto front = factors.first(factors.size() / 2);
    const auto back = factors.subspan(front.size());
    Series with_back = others;
    MultiplyByAll(back, with_back);
    RecordLeavingOneOut(front, std::move(with_back));
    MultiplyByAll(front, others);
    RecordLeavingOneOut(back, std::move(others));
  }

  // R / D = G'(n) / G(n), where G' has F' in place of F and n is what an arrival finds: every
  // closed job but itself.
  void Record(const Factor& factor, const Series& derivative, const Series& constants) {
    const auto record = [&](size_t job_class, size_t n) {
      stretch_[job_class * model_.queues.size() + factor.queue] = derivative[n] / constants[n];
    };
    const size_t full = constants.size() - 1;
    for (size_t c = 0; c < network_.classes.size(); ++c) record(c, full);
    if (factor.queue >= model_.contended) return;
    for (size_t c = 0; c < model_.closed.size(); ++c)
      record(model_.closed[c].index, full - lattice_.stride(c));
  }

  const Network& network_;
  const QueueModel model_;
  const Lattice lattice_;
  // A bit for each closed class with jobs at the point. More than 64 could never fit in memory.
  std::vector<std::uint64_t> classes_present_;
  // R / D, by class and then queue.
  std::vector<double> stretch_;
};

}  // namespace

Solution SolveConvolution(const Network& network) { return Convolution(network).Solve(); }

double ConvolutionBytes(const Network& network) {
  const auto load_dependent = std::ranges::count_if(network.stations, &Station::load_dependent);
  const double series = 3 + 2 * std::log2(load_dependent + 1);
  return LatticePoints(network) * series * sizeof(Scaled);
}

double ConvolutionWork(const Network& network) {
  const bool has_open_jobs = std::ranges::any_of(
      network.classes, [](const JobClass& job_class) { return job_class.arrival_rate > 0; });
  const auto load_dependent = std::ranges::count_if(network.stations, &Station::load_dependent);
  const double passes_a_rate = 3 + std::log2(std::max<double>(load_dependent, 1));
  double passes = 1 + static_cast<double>(QueueCount(network));
  for (const Station& station : network.stations) {
    passes += station.load_dependent() ? passes_a_rate * SteadyFrom(network, station, has_open_jobs)
                                       : station.width;
  }
  return LatticeSteps(network) * passes;
}

}  // namespace stripewise::queueing
