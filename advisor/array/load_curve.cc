#include "advisor/array/load_curve.h"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>

namespace stripewise::array {
namespace {

constexpr double kMostOutstanding = 65'536;
constexpr double kNearSaturation = 0.98;

// A family of loads with one mix. Its position is the logarithm of the outstanding requests, or
// else the share of the saturation rate. The curve is the array's, so no job holds it back.
class Sweep {
 public:
  Sweep(const ArrayModel& array, std::span<const Workload> workloads, const Analysis& analysis)
      : array_(array),
        workloads_(workloads.begin(), workloads.end()),
        ceiling_(analysis.limits.iops()) {
    array_.host = {};
    const Performance& now = analysis.performance;
    for (size_t w = 0; w < workloads.size(); ++w) {
      mix_.push_back(now.all.iops > 0 ? now.by_workload[w].iops / now.all.iops
                                      : 1.0 / static_cast<double>(workloads.size()));
    }
  }

  bool closed() const { return workloads_.size() == 1 && workloads_[0].closed(); }

  Flow At(double position) const {
    std::vector<Workload> loads = workloads_;
    for (size_t w = 0; w < loads.size(); ++w) {
      loads[w].outstanding = closed() ? std::exp(position) : 0;
      loads[w].iops = closed() ? 0 : position * ceiling_ * mix_[w];
      if (!closed()) loads[w].think = 0;
    }
    return Analyze(array_, loads).performance.all;
  }

  std::vector<std::pair<double, Flow>> Points() const {
    std::vector<std::pair<double, Flow>> points;
    if (closed()) {
      for (double outstanding = 1; outstanding <= kMostOutstanding; outstanding *= 2) {
        points.emplace_back(std::log(outstanding), At(std::log(outstanding)));
        if (points.back().second.iops >= kNearSaturation * ceiling_) break;
      }
      return points;
    }
    for (const double share :
         {0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, kNearSaturation}) {
      // Sequential writes given by rate are not gathered, and may saturate before the closed ones
      // did.
      if (const Flow flow = At(share); std::isfinite(flow.latency))
        points.emplace_back(share, flow);
    }
    return points;
  }

 private:
  ArrayModel array_;
  std::vector<Workload> workloads_;
  double ceiling_;
  std::vector<double> mix_;
};

double InversePower(const Flow& flow) { return flow.latency / flow.iops; }

}  // namespace

std::vector<Flow> LoadCurve(const ArrayModel& array, std::span<const Workload> workloads,
                            const Analysis& analysis) {
  std::vector<Flow> curve;
  for (const auto& [position, flow] : Sweep(array, workloads, analysis).Points())
    curve.push_back(flow);
  return curve;
}

Flow Knee(const ArrayModel& array, std::span<const Workload> workloads, const Analysis& analysis) {
  const Sweep sweep(array, workloads, analysis);
  const auto points = sweep.Points();
  if (points.empty()) return {};
  // Of equals, as when a write-back takes no time, the fastest.
  const auto best =
      std::ranges::min_element(points.rbegin(), points.rend(), {},
                               [](const auto& point) { return InversePower(point.second); })
          .base() -
      1;
  const double low = (best == points.begin() ? best : best - 1)->first;
  const double high = (best + 1 == points.end() ? best : best + 1)->first;
  constexpr int kBits = 16;
  const auto inverse_power = [&](double position) { return InversePower(sweep.At(position)); };
  const Flow refined =
      sweep.At(boost::math::tools::brent_find_minima(inverse_power, low, high, kBits).first);
  return InversePower(refined) < InversePower(best->second) ? refined : best->second;
}

}  // namespace stripewise::array
