// Fits an array's physical parameters to observations, robustly and with priors.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_PHYSICAL_FIT_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_PHYSICAL_FIT_H_

#include <functional>
#include <span>
#include <vector>

#include "advisor/calibration/last_fit.h"
#include "advisor/calibration/observation.h"
#include "advisor/calibration/parameters.h"

namespace stripewise::calibration {

struct PhysicalFit {
  array::ArrayModel array;
  Parameters parameters{};
  std::vector<double> offsets{};  // From the priors' centres.
};

// `free` lists the parameters that nobody stated. The drive's are always fitted. The controller's
// and the host's are left out, and so cost nothing, unless the observations call for them. Once
// `go_on` returns false, the fit ends early and is of no use. With `last`, it starts from there if
// it can, and leaves its own result there.
PhysicalFit FitPhysical(const array::ArrayModel& generic, const Parameters& free,
                        bool stripe_unit_is_free, std::span<const Observation> observations,
                        const std::function<bool()>& go_on, LastFit* last = nullptr);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_PHYSICAL_FIT_H_
