// The changes worth evaluating for an array.

#ifndef STRIPEWISE_ADVISOR_ADVICE_CANDIDATES_H_
#define STRIPEWISE_ADVISOR_ADVICE_CANDIDATES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "advisor/advice/slow_members.h"
#include "advisor/array/array_model.h"
#include "advisor/messages/array_messages.h"
#include "stripewise/v1/advice.pb.h"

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

struct Latitude {
  bool level_known = true;
  bool allow_less_fault_tolerance = false;
};

// For a healthy array. Within a kind, the smallest change comes first.
std::vector<Candidate> Candidates(const messages::Scenario& today, const SlowMembers& slow,
                                  const Latitude& latitude);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_CANDIDATES_H_
