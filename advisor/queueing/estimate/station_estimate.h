// One class's time at one station, given the work that it finds there.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_STATION_ESTIMATE_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_STATION_ESTIMATE_H_

#include <array>
#include <span>
#include <vector>

#include "advisor/queueing/estimate/constants.h"
#include "advisor/queueing/estimate/traffic.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// The centres of a station, grouped by speed. Each group is a lane; the slowest comes first.
struct Lanes {
  explicit Lanes(const Station& station);

  std::vector<double> speeds;
  std::vector<int> lane_of_centre;  // Empty when there is one lane.
};

// The mean wait at a load-dependent station in an open network, multiplied by 1 - U.
double LoadDependentResidual(const Station& station, const CentreLoad& load);

// What an arriving job sees.
struct Arrival {
  Traffic traffic;  // Without the job itself, and with the background work.
  CentreLoad background;
  std::span<const double> found_work;  // At a centre of each lane.
  // The squared coefficient of variation of the time between arrivals.
  double squared_cv = 1;
  // From 0 in an open network to 1 when the station holds all the jobs.
  double closure = 0;
  // The logarithm of the factor on the wait from jobs falling into step.
  double rhythm = 0;
  double jobs = 1;  // In the closed classes.
};

class StationEstimate {
 public:
  // `mix` is typical of the station's traffic; only its proportions matter.
  StationEstimate(const Station& station, const Lanes& lanes, const Traffic& mix,
                  const EstimateConstants& constants);

  void AddVisit(const Visit& visit);

  double unloaded() const { return unloaded_; }
  double Residence(const Arrival& arrival) const;

 private:
  // One fork count of one visit.
  struct Term {
    double ratio;
    double service;
    double cv;
    int count;
    double alike_unloaded;  // If every centre had speed 1.
    ForkWait wait;
    std::array<double, 4> closure;
  };

  double WaitFactor(const Term& term, const Arrival& arrival, double speed) const;
  double UnequalDelay(const Term& term, const Arrival& arrival) const;
  double SlowestOfWindow(const Term& term, std::vector<double> if_all_alike,
                         double one_slowest) const;

  const Station* station_;
  const Lanes* lanes_;
  Traffic mix_;
  const EstimateConstants* constants_;
  std::vector<Term> terms_;
  double unloaded_ = 0;
};

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_STATION_ESTIMATE_H_
