#include "advisor/array/tail.h"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <vector>

#include "advisor/numeric/root.h"
#include "advisor/queueing/estimate/fork_wait.h"
#include "advisor/queueing/quiet_math.h"

namespace stripewise::array {

// A closed queue's squared coefficient of variation is (1 - held) / (1 + held). Squaring that makes
// up for the gamma's endless tail, where the queue has an end.
double WaitVariance(double wait, double held, double rest, double turn) {
  const double loose = std::max(1 - held, 0.0) / (1 + held);
  return wait * (loose * loose * wait + std::lerp(turn, rest, std::sqrt(loose)));
}

double Percentile99(std::span<const Path> paths) {
  struct Shape {
    const Path* path;
    double shape;
    double shift;
  };
  std::vector<Shape> shapes;
  double total = 0;
  double beyond = 0;
  for (const Path& path : paths) {
    if (path.weight == 0) continue;
    total += path.weight;
    if (path.each_mean == 0) continue;
    const double shape = std::clamp(
        path.each_mean * path.each_mean / std::max(path.each_variance, 1e-300), 1e-2, 1e6);
    const double longest =
        path.each_mean * (1 + queueing::MaximumExcess(path.width)(1 / std::sqrt(shape)));
    shapes.push_back({&path, shape, path.mean - longest});
    beyond = std::max(beyond, path.mean + 40 * path.each_mean / std::min(shape, std::sqrt(shape)));
  }
  const auto excess_above = [&](double time) {
    double above = 0;
    for (const auto& [path, shape, shift] : shapes) {
      const double below =
          time > shift ? boost::math::gamma_p(shape, shape * (time - shift) / path->each_mean,
                                              queueing::QuietDouble())
                       : 0;
      above += path->weight * (1 - std::pow(below, path->width));
    }
    return above / total - 0.01;
  };
  return shapes.empty() ? 0 : numeric::FallingRoot(excess_above, 0, beyond);
}

}  // namespace stripewise::array
