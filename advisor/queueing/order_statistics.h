// The slowest of several independent service times.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ORDER_STATISTICS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ORDER_STATISTICS_H_

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// 1 + 1/2 + ... + 1/count.
double Harmonic(int count);

// Varki's O_K: the mean of the largest of `count` gamma variables, each with mean 1 and this
// coefficient of variation. Accurate to about 1e-8.
double MeanOfMaximum(int count, double cv);

// The mean time until the last subtask of a visit ends at an empty station, over its fork counts
// and starting centres.
double UnloadedVisitTime(const Station& station, const Visit& visit);

// The chance of the longer phase of a hyperexponential with balanced means. That phase's mean is
// 1 / (2 p), and the other's 1 / (2 (1 - p)).
double LongPhaseProbability(double cv);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ORDER_STATISTICS_H_
