// What the model predicts for an array, with the range that its drives' uncertainty gives.

#ifndef STRIPEWISE_ADVISOR_ADVICE_OUTCOME_H_
#define STRIPEWISE_ADVISOR_ADVICE_OUTCOME_H_

#include <array>

#include "advisor/advice/situation.h"
#include "advisor/array/analysis.h"
#include "advisor/messages/array_messages.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// With 90% probability, the model has the ratio of two arrays right within this factor.
inline constexpr double kModelFactor = 1.07;
// That factor for this array's load: larger for streams on disks.
double ModelFactor(const Situation& situation);

// Of two independent factors.
double Combined(double first, double second);

// An array as estimated, and with drives at each end of their range.
struct Variants {
  Variants(const messages::Scenario& scenario, double factor);

  array::Analysis estimated;
  std::array<array::Analysis, 2> ends;
  // The saturation rate behind a modest controller, if none is known.
  double lowest_iops;
};

v1::Outcome OutcomeOf(const Situation& situation, const Variants& variants, double model_factor);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_OUTCOME_H_
