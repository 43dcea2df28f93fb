// Advice that is asked for again and again, as a daemon's history of one system grows.

#ifndef STRIPEWISE_ADVISOR_RUNNING_ADVISOR_H_
#define STRIPEWISE_ADVISOR_RUNNING_ADVISOR_H_

#include <memory>

#include "advisor/advisor.h"

namespace stripewise {

namespace calibration {
struct LastFits;
}  // namespace calibration

// For one thread at a time. It keeps a few hundred bytes for each array, and no samples.
class RunningAdvisor {
 public:
  // As stripewise::Advise, with the whole history each time. The fit to each array's drives starts
  // from the last one of that name, unless the counters have moved away from it. So the figures
  // can differ from those of Advise by a small part of their ranges.
  absl::StatusOr<v1::AdviseResponse> Advise(const v1::AdviseRequest& request,
                                            const Progress& progress = {});

 private:
  std::shared_ptr<const calibration::LastFits> fits_;
};

}  // namespace stripewise

#endif  // STRIPEWISE_ADVISOR_RUNNING_ADVISOR_H_
