// How a processor's costs moved.

#ifndef STRIPEWISE_ADVISOR_COMPARISON_PROCESSOR_SHIFTS_H_
#define STRIPEWISE_ADVISOR_COMPARISON_PROCESSOR_SHIFTS_H_

#include <vector>

#include "advisor/comparison/shift.h"
#include "advisor/system/processor.h"

namespace stripewise::comparison {

// The first is the time for a request at a load between the two, with any change in the idle share
// counted in. The others are its parts. Empty unless both have costs.
std::vector<Shift> ProcessorShifts(const system::Processor& before, const system::Processor& after);

}  // namespace stripewise::comparison

#endif  // STRIPEWISE_ADVISOR_COMPARISON_PROCESSOR_SHIFTS_H_
