// The public API of Stripewise.
//
// Every function is pure and thread-safe: the same request gives the same response, and nothing is
// kept, printed or thrown. A malformed request gets kInvalidArgument, with a message that starts
// with the field's path. A load beyond saturation is a result, not an error.

#ifndef STRIPEWISE_ADVISOR_ADVISOR_H_
#define STRIPEWISE_ADVISOR_ADVISOR_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "stripewise/v1/advice.pb.h"
#include "stripewise/v1/compare.pb.h"
#include "stripewise/v1/model.pb.h"
#include "stripewise/v1/network.pb.h"
#include "stripewise/v1/plan.pb.h"
#include "stripewise/v1/prediction.pb.h"
#include "stripewise/v1/scale.pb.h"

namespace stripewise {

// Called on the caller's thread every few milliseconds of work, with the share that is done.
// Returning false stops the work with kCancelled.
using Progress = std::function<bool(double)>;

// Finds the limits of each array in a snapshot and ranks the changes that raise them. An array
// that the measurements cannot judge has no `saturation`, and its `unknowns` say what to capture.
absl::StatusOr<v1::AdviseResponse> Advise(const v1::AdviseRequest& request,
                                          const Progress& progress = {});

// The arrays and lone drives that Advise would report on, at a small part of its cost. It refuses
// the same malformed snapshots, but one that only describes drives just has none.
absl::StatusOr<std::vector<std::string>> ArrayNames(const v1::Snapshot& snapshot);

// Predicts throughput, latency and saturation for a load, on a described array or a calibrated
// model.
absl::StatusOr<v1::PredictResponse> Predict(const v1::PredictRequest& request,
                                            const Progress& progress = {});

// Fits a model to the runs or monitoring intervals of one array. It takes a few seconds for
// hundreds of runs.
absl::StatusOr<v1::CalibrateResponse> Calibrate(const v1::CalibrateRequest& request,
                                                const Progress& progress = {});

// Tells whether each array got better or worse between two captures, sets of runs or models. It
// compares at matched load, so a heavier load is no regression.
absl::StatusOr<v1::CompareResponse> Compare(const v1::CompareRequest& request,
                                            const Progress& progress = {});

// Solves a queueing network. A method that does not fit the network, or would take too long, gets
// kInvalidArgument at once.
absl::StatusOr<v1::SolveResponse> Solve(const v1::SolveRequest& request,
                                        const Progress& progress = {});

inline constexpr int kMaxPlanThreads = 256;

// Finds the cheapest arrays that meet the targets, and the frontier of price against latency. That
// nothing fits is a result. More than two million candidates get kInvalidArgument at once.
// `threads` counts the caller's, so the default starts none. It never changes the response.
absl::StatusOr<v1::PlanResponse> Plan(const v1::PlanRequest& request, const Progress& progress = {},
                                      int threads = 1);

// What Plan chooses from when a request has no catalogue. Its prices are only examples.
v1::Catalogue ExampleCatalogue();

// Finds how far a data server can grow and what to add to it, or what each replication factor
// costs. A reference to an undefined server, device or process gets kInvalidArgument.
absl::StatusOr<v1::ScaleResponse> Scale(const v1::ScaleRequest& request,
                                        const Progress& progress = {});

}  // namespace stripewise

#endif  // STRIPEWISE_ADVISOR_ADVISOR_H_
