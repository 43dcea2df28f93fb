// Questions about a network that decide which methods and bounds apply to it.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_TRAITS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_TRAITS_H_

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

bool HasClosedClass(const Network& network);
bool HasOpenClass(const Network& network);
bool HasBackground(const Network& network);
bool HasLoadDependence(const Network& network);
bool HasUnequalSpeeds(const Network& network);
// Whether any visit forks onto more than one centre.
bool HasForks(const Network& network);

// Whether, at each station that can queue, all visits have one exponential service time. Two
// different ones make a mixture, which is not exponential.
bool IsExponential(const Network& network);

// Whether the network meets the conditions of Baskett, Chandy, Muntz and Palacios.
bool IsProductForm(const Network& network);

// If all the work is one class's single exponential visit a cycle, forking onto every centre of
// one station whose centres are alike: that visit. Otherwise null.
const Visit* StandAloneFork(const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_TRAITS_H_
