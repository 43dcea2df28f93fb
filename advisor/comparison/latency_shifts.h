// How latency moved, at matched load.

#ifndef STRIPEWISE_ADVISOR_COMPARISON_LATENCY_SHIFTS_H_
#define STRIPEWISE_ADVISOR_COMPARISON_LATENCY_SHIFTS_H_

#include <optional>

#include "advisor/comparison/shift.h"
#include "advisor/system/processor.h"
#include "advisor/topology/topology.h"

namespace stripewise::comparison {

// One array in one state. `processor` is null without its counters.
struct Side {
  const topology::Target& target;
  const system::Processor* processor;
};

// Absent unless the two have intervals of about the same load.
std::optional<Shift> ArrayLatencyShift(const Side& before, const Side& after);
std::optional<Shift> DriveLatencyShift(const Side& before, const Side& after);

// For a load that keeps the same number of requests outstanding in both, and so has no one rate.
std::optional<Shift> ClosedLoadShift(const Side& before, const Side& after);

}  // namespace stripewise::comparison

#endif  // STRIPEWISE_ADVISOR_COMPARISON_LATENCY_SHIFTS_H_
