#include "advisor/queueing/methods/dual_priority.h"

#include "advisor/queueing/methods/fixed_point.h"
#include "advisor/queueing/methods/queue_model.h"

namespace stripewise::queueing {

// Equation 5 is Residence, which without background work is Schweitzer's own. The paper has one
// background service time T0 a station. Where there are several, T0 is their mean weighted by
// utilisation, which makes equation 2 the Pollaczek-Khinchine work of the mixture.
Solution SolveDualPriority(const Network& network) {
  const QueueModel model(network);
  return SolutionFromClosedState(network, model, SolveFixedPoint(model, FullLoad(model)).state);
}

}  // namespace stripewise::queueing
