// One controller of a pair could not carry both loads.

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

void DetectFailoverOverload(const Subject& subject, Findings& findings) {
  if (subject.controller == nullptr || !subject.controller->has_failover()) return;
  const v1::ControllerAdvice& controller = *subject.controller;
  const v1::Failover& failover = controller.failover();
  const system::Processor& processor = *subject.processor;
  // With an idle partner nothing changes, and the load's own warning says the rest.
  if (failover.served_fraction() >= 1 || processor.partner->work.requests() == 0) return;
  const bool idle_known = processor.idle && processor.partner->idle;
  const bool ports = failover.bottleneck() == v1::COMPONENT_LINK;
  constexpr double kClearlyOver = 0.95;
  findings.Add({v1::SEVERITY_WARNING,
                !idle_known && !ports
                    ? v1::CONFIDENCE_LOW
                    : (failover.served_fraction() < kClearlyOver ? v1::CONFIDENCE_HIGH
                                                                 : v1::CONFIDENCE_MEDIUM),
                absl::StrCat("If ", controller.partner(), " failed, ", controller.name(),
                             ports ? "'s ports" : "'s processor", " could serve only ",
                             wording::Percent(failover.served_fraction()), " of both loads."),
                absl::StrCat("together they need ", wording::Percent(failover.demand()),
                             " of one controller's cores",
                             idle_known ? ", with its idle share counted once"
                                        : ", or less if some of the busy time is polling",
                             controller.hot_spot().empty()
                                 ? ""
                                 : absl::StrCat("; ", controller.hot_spot(), " is full first")),
                {},
                {{"demand", failover.demand()}, {"served_fraction", failover.served_fraction()}},
                {{v1::Recommendation::KIND_TUNE, v1::EFFORT_SETTING,
                  absl::StrCat("Move or limit ", wording::Percent(1 - failover.served_fraction()),
                               " of the pair's load, or update firmware only at a quiet time")}}});
}

}  // namespace

extern const Rule kFailoverOverload = {.name = "failover-overload",
                                       .kind = v1::Finding::KIND_RESILIENCE,
                                       .verdict = "would not survive a failover",
                                       .detect = DetectFailoverOverload};

}  // namespace stripewise::advice
