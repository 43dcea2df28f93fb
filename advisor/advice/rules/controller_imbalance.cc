// One controller of a pair has most of the work.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "advisor/system/pair.h"
#include "base/wording.h"
#include "snapshot/sample_lists.h"

namespace stripewise::advice {
namespace {

void DetectControllerImbalance(const Subject& subject, Findings& findings) {
  constexpr double kUneven = 2;
  // Of the cores. Below this, it makes no difference to a request.
  constexpr double kNoticeable = 0.2;
  if (subject.processor == nullptr || subject.processor->partner == nullptr) return;
  const system::Processor& own = *subject.processor;
  const system::Processor& partner = *own.partner;
  const double busy = snapshot::MeanCoreBusy(own.mean);
  const double other = snapshot::MeanCoreBusy(partner.mean);
  if (busy - other < kNoticeable || own.LoadCores() < kUneven * partner.LoadCores()) return;
  const std::optional<system::Move> move = system::BestMove(own);
  if (!move) return;
  findings.Add({std::max(subject.pressure(), v1::SEVERITY_WARNING),
                v1::CONFIDENCE_HIGH,
                absl::StrCat("Controller ", own.name(), " is ", wording::Percent(busy),
                             " busy, and its partner ", partner.name(), " only ",
                             wording::Percent(other), "."),
                absl::StrCat("measured; ", own.name(), " serves ", own.targets.size(),
                             " arrays and ", partner.name(), " ", partner.targets.size()),
                {},
                {{"busy_fraction", busy},
                 {"partner_busy_fraction", other},
                 {"busy_fraction_after_move", move->busy_after}},
                {{v1::Recommendation::KIND_MOVE_ARRAY,
                  v1::EFFORT_SETTING,
                  absl::StrCat("Move ", move->array, " to ", partner.name(),
                               ", which leaves the busier of the two ",
                               wording::Percent(move->busy_after), " busy"),
                  {.risk = "Its requests pause while it changes hands. The hosts need paths to "
                           "both controllers."}}}});
}

}  // namespace

extern const Rule kControllerImbalance = {.name = "controller-imbalance",
                                          .kind = v1::Finding::KIND_CONTROLLER,
                                          .verdict = "uneven load on the controllers",
                                          .detect = DetectControllerImbalance};

}  // namespace stripewise::advice
