// How benchmark runs, and the models made from them, moved.

#ifndef STRIPEWISE_ADVISOR_COMPARISON_RUN_SHIFTS_H_
#define STRIPEWISE_ADVISOR_COMPARISON_RUN_SHIFTS_H_

#include <optional>
#include <vector>

#include "advisor/comparison/shift.h"
#include "stripewise/v1/model.pb.h"

namespace stripewise::comparison {

using Runs = std::vector<const v1::Run*>;

// Over the pairs of runs that have the same load: their rate, or their latency where the rate was
// set. Then the highest rate, if there are several pairs. Empty without a pair.
std::vector<Shift> RunShifts(const Runs& before, const Runs& after);

// For runs that have no pair: against what a model of the other state predicts for them.
std::optional<Shift> ShiftFromModel(const v1::Model& model, const Runs& runs, bool model_is_before);

// Of the parameters that both fits identified.
std::vector<Shift> ParameterShifts(const v1::Model& before, const v1::Model& after);

}  // namespace stripewise::comparison

#endif  // STRIPEWISE_ADVISOR_COMPARISON_RUN_SHIFTS_H_
