// The slowest of several independent service times.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ORDER_STATISTICS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ORDER_STATISTICS_H_

namespace stripewise::queueing {

// 1 + 1/2 + ... + 1/count.
double Harmonic(int count);

// Varki's O_K: the mean of the largest of `count` gamma variables, each with mean 1 and this
// coefficient of variation. Accurate to about 1e-8.
double MeanOfMaximum(int count, double cv);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ORDER_STATISTICS_H_
