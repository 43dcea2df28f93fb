// The history of many hosts and the advice on it: all of FleetService but gRPC.

#ifndef STRIPEWISE_SERVER_FLEET_FLEET_H_
#define STRIPEWISE_SERVER_FLEET_FLEET_H_

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "advisor/advisor.h"
#include "server/fleet/board.h"
#include "server/fleet/publisher.h"
#include "server/fleet/refresher.h"
#include "server/fleet_options.h"
#include "server/history/store.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::server::fleet {

// Thread-safe. fleet.proto describes the methods.
class Fleet {
 public:
  static absl::StatusOr<std::unique_ptr<Fleet>> Open(const FleetOptions& options);

  absl::StatusOr<v1::PushSnapshotsResponse> Push(v1::PushSnapshotsRequest request);
  absl::StatusOr<v1::ListArraysResponse> List(const v1::ListArraysRequest& request);
  absl::StatusOr<v1::GetAdviceResponse> Advice(const v1::GetAdviceRequest& request,
                                               const Progress& progress);
  // Until `send` or `progress` returns false, or the board is closed.
  absl::Status Watch(const v1::WatchAdviceRequest& request, const Progress& progress,
                     const std::function<bool(const v1::WatchAdviceResponse&)>& send);
  absl::StatusOr<v1::GetHistoryResponse> History(const v1::GetHistoryRequest& request,
                                                 const Progress& progress);
  absl::StatusOr<v1::CalibrateArrayResponse> Calibrate(const v1::CalibrateArrayRequest& request,
                                                       const Progress& progress);
  absl::StatusOr<v1::GetModelResponse> Model(const v1::GetModelRequest& request);
  absl::StatusOr<v1::DeleteHostResponse> Delete(const v1::DeleteHostRequest& request);

  // Every array, as List gives them.
  absl::StatusOr<std::vector<v1::ArraySummary>> All();
  // The advice at hand on the arrays that a controller serves.
  std::vector<v1::GetAdviceResponse> ServedBy(const std::string& host,
                                              const std::string& controller) const;

  Board& board() { return board_; }

 private:
  Fleet(const FleetOptions& options, std::unique_ptr<history::Store> store);

  absl::StatusOr<std::vector<v1::ArraySummary>> Summaries(const std::string& after, int count);
  absl::StatusOr<Board::Entry> Fresh(const std::string& name, double max_age_seconds,
                                     const Progress& progress);
  absl::Status Follow(const std::string& name, const Progress& progress,
                      const std::function<bool(const v1::WatchAdviceResponse&)>& send);

  const std::unique_ptr<history::Store> store_;
  Board board_;
  Publisher publisher_;
  Refresher refresher_;  // Last, since its threads use the others.
};

}  // namespace stripewise::server::fleet

#endif  // STRIPEWISE_SERVER_FLEET_FLEET_H_
