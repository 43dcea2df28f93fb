// The stationary distribution of a Markov chain, by Saad and Schultz's restarted GMRES. Repeating
// the chain's own step would be far slower when it wanders like a random walk.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_STATIONARY_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_STATIONARY_H_

#include <functional>
#include <span>

namespace stripewise::queueing {

// Replaces a vector by its product with the transition matrix.
using ChainStep = std::function<void(std::span<double>)>;

// Improves `distribution` in place with about `most_steps` steps at most, and says whether it
// converged. Rounding may leave entries a little below zero.
bool FindStationary(const ChainStep& step, double most_steps, std::span<double> distribution);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_STATIONARY_H_
