// A target as it usually is, which is what a model should be fitted to.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_USUAL_TARGET_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_USUAL_TARGET_H_

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "advisor/evidence/incidents.h"
#include "advisor/evidence/slowdown.h"
#include "advisor/topology/topology.h"

namespace stripewise::evidence {

// Leaves out the incidents that have ended, unless the load caused them, and the time before a
// member turned slow. It corrects busy times that the queues contradict. Points into the target's
// snapshot.
class UsualTarget {
 public:
  UsualTarget(const topology::Target& target, const Trace& trace,
              const std::vector<Episode>& episodes, std::optional<Slowdown> slowdown);
  UsualTarget(const UsualTarget&) = delete;
  UsualTarget& operator=(const UsualTarget&) = delete;

  const topology::Target& target() const { return target_; }
  bool lacks_incidents() const { return lacks_incidents_; }
  const std::optional<Slowdown>& slowdown() const { return slowdown_; }
  // The drives whose busy time was corrected.
  const std::vector<std::string>& undercounted() const { return undercounted_; }

 private:
  // The target then has the copy in place of the device.
  v1::Device& Copy(const v1::Device* device);
  void LeaveOut(const Trace& trace, const std::vector<Episode>& episodes);
  void CorrectBusyTimes();

  topology::Target target_;
  std::optional<Slowdown> slowdown_;
  std::deque<v1::Device> copies_;
  bool lacks_incidents_ = false;
  std::vector<std::string> undercounted_;
};

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_USUAL_TARGET_H_
