#include "advisor/advice/rules/rules.h"

#include <array>

namespace stripewise::advice {

#define STRIPEWISE_RULES(RULE) \
  RULE(kDegraded)              \
  RULE(kReplacedMember)        \
  RULE(kFailingDrive)          \
  RULE(kMaintenance)           \
  RULE(kSlowMember)            \
  RULE(kOverloadedMember)      \
  RULE(kStalled)               \
  RULE(kLowConcurrency)        \
  RULE(kControllerLimit)       \
  RULE(kWriteCacheFull)        \
  RULE(kStripeFit)             \
  RULE(kParityCost)            \
  RULE(kHeadroom)              \
  RULE(kPeak)                  \
  RULE(kLatencyTarget)         \
  RULE(kGrowth)                \
  RULE(kResilience)            \
  RULE(kHostCache)

#define DECLARE(rule) extern const Rule rule;
STRIPEWISE_RULES(DECLARE)
#undef DECLARE

std::span<const Rule* const> Rules() {
#define POINT_TO(rule) &(rule),
  static constexpr std::array kRules = {STRIPEWISE_RULES(POINT_TO)};
#undef POINT_TO
  return kRules;
}

}  // namespace stripewise::advice
