// The changes worth evaluating for an array.

#ifndef STRIPEWISE_ADVISOR_ADVICE_CANDIDATES_H_
#define STRIPEWISE_ADVISOR_ADVICE_CANDIDATES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/calibration/estimate.h"
#include "advisor/messages/array_messages.h"

namespace stripewise::advice {

// Candidates of one kind compete; only one is recommended.
enum class ChangeKind : std::uint8_t {
  kReplaceSlow,
  kAddDrives,
  kLevel,
  kStripeUnit,
  kCache,
  kController
};

struct Candidate {
  ChangeKind kind;
  v1::Effort effort;
  std::string summary;
  array::ArrayModel array;
};

// Within a kind, the smallest change comes first.
std::vector<Candidate> Candidates(const calibration::Estimate& estimate,
                                  const messages::Scenario& today, bool allow_less_fault_tolerance);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_CANDIDATES_H_
