#include "advisor/array/shared_stage.h"

namespace stripewise::array {
namespace {

constexpr double kLeastIdle = 1e-13;

// The chance that all of `servers` are busy, over the chance that one is: Sakasegawa's
// approximation of Erlang's formula, less what `others` requests cannot fill.
double AllBusyFactor(double servers, double utilization, double others) {
  if (servers <= 1) return 1;
  if (others <= servers - 1) return 0;
  return std::pow(std::clamp(utilization, 0.0, 1.0), std::sqrt(2 * (servers + 1)) - 2) *
         (1 - (servers - 1) / others);
}

}  // namespace

double SharedStage::work() const {
  double work = 0;
  for (const Visitors& visitors : classes_) work += visitors.load.first;
  return work;
}

double SharedStage::Held() const {
  const double total = work();
  double held = 0;
  for (const Visitors& visitors : classes_) {
    const double present = visitors.load.first + visitors.load.rate * visitors.wait;
    if (present > 0)
      held += visitors.load.first / total * std::min(present / visitors.population, 1.0);
  }
  return held;
}

const SharedStage::View& SharedStage::ViewOf(size_t by) const {
  if (view_.by == by) return view_;
  view_.by = by;
  view_.all = {};
  view_.second_moments.resize(classes_.size());
  for (size_t of = 0; of < classes_.size(); ++of) {
    const queueing::CentreLoad seen = Seen(by, of);
    view_.all.Add(seen, 1);
    view_.second_moments[of] = seen.second;
  }
  return view_;
}

// How often one member comes to any of the stages that an I/O of the other class holds.
double SharedStage::Visits(size_t by, size_t of) const {
  const Visitors& own = classes_[by];
  const double places = std::min(stages_, own.width + classes_[of].width - 1) / own.width;
  return own.load.rate * own.queueing / own.population * places;
}

// The work in service, or queued in bursts, that an arrival finds.
double SharedStage::Backlog(size_t by, size_t of) const {
  const Visitors& other = classes_[of];
  const queueing::CentreLoad& load = other.load;
  if (load.first <= 0) return 0;
  const double backlog = load.second / 2 + other.burst_backlog;
  if (by == of) {
    const double regular = other.regularity * load.first * load.first / load.rate / 2;
    return (1 - other.unseen) * std::max(backlog - regular - other.own_stream_backlog, 0.0);
  }
  // A closed class's member that waits out a long I/O is not there to meet it again, so it finds
  // less of it than a Poisson arrival would.
  return backlog / (1 + backlog * Visits(by, of) / load.first);
}

// Nor can it find more of the others' work than came since its last visit.
void SharedStage::LimitToFreshWork(size_t by, double pooled) {
  Visitors& own = classes_[by];
  if (Visits(by, by) <= 0) return;
  double fresh = Backlog(by, by) / pooled;
  for (size_t of = 0; of < classes_.size(); ++of) {
    if (of != by) fresh += classes_[of].load.first / Visits(by, of);
  }
  const double idle = 1 - (1 - own.unseen) * own.load.first;
  own.wait = std::min(own.wait, fresh / std::max(idle, kLeastIdle));
}

// Each class waits for what it finds in service, and for the work queued less its own unseen part.
// That is linear in the waits, and they are tied only by the total queued.
double SharedStage::FindWaits(double pooled) {
  view_.by.reset();
  const double utilization = work();
  if (utilization == 0) {
    for (Visitors& visitors : classes_) visitors.newcomer_wait = visitors.wait = 0;
    return 1;
  }
  double members = 0;
  for (const Visitors& visitors : classes_)
    members += visitors.load.first > 0 ? visitors.population : 0;

  double queued = 0;
  double idle = 1;
  for (size_t by = 0; by < classes_.size(); ++by) {
    Visitors& own = classes_[by];
    const double share = own.load.first;
    double backlog = 0;
    for (size_t of = 0; of < classes_.size(); ++of) backlog += Backlog(by, of);
    own.wait =
        backlog / pooled *
        AllBusyFactor(pooled, utilization - own.unseen * share, share > 0 ? members - 1 : members);
    const double weight = share / (1 + own.unseen * share);
    queued += weight * own.wait;
    idle -= weight;
  }
  idle = std::max(idle, kLeastIdle);
  for (size_t by = 0; by < classes_.size(); ++by) {
    Visitors& own = classes_[by];
    own.newcomer_wait = own.wait = (own.wait + queued / idle) / (1 + own.unseen * own.load.first);
    if (classes_.size() > 1) LimitToFreshWork(by, pooled);
  }
  return idle;
}

queueing::CentreLoad SharedStage::Seen(size_t by, size_t of) const {
  const Visitors& other = classes_[of];
  const queueing::CentreLoad& load = other.load;
  if (load.second <= 0) return {};
  const double share = by == of ? 1 - other.unseen : 1;
  const double second = 2 * Backlog(by, of);
  const double lumpiness = 1 + 2 * other.burst_backlog / load.second;
  return {share * load.rate, share * load.first, second,
          load.third * lumpiness * second / load.second};
}

}  // namespace stripewise::array
