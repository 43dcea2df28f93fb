// The history of many hosts, in one SQLite database.

#ifndef STRIPEWISE_SERVER_HISTORY_STORE_H_
#define STRIPEWISE_SERVER_HISTORY_STORE_H_

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "absl/status/statusor.h"
#include "server/history/intake.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::server::history {

// Thread-safe. A change is on disk when its call returns. Queries wait neither for changes nor for
// each other. Whatever is read is checked, and damage is kDataLoss.
class Store {
 public:
  struct Host {
    v1::Snapshot snapshot;
    std::vector<v1::Model> models{};
    double newest_unix_seconds = 0;
    std::optional<double> skew_seconds{};
  };

  // Creates the folder if need be, and keeps other stores out of it.
  static absl::StatusOr<std::unique_ptr<Store>> Open(const std::string& folder, int max_arrays);

  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();

  // Stores all of the snapshot or none. `now` is in seconds since 1970.
  absl::StatusOr<Added> Add(v1::Snapshot snapshot, double now);
  absl::Status Delete(const std::string& host);
  absl::Status PutModel(const std::string& name, const v1::Model& model);
  absl::Status PutFindings(const std::string& host, const FindingLog& findings);

  absl::StatusOr<std::vector<std::string>> Hosts();
  // `choose` may remove from the description what is not wanted, before the samples are read.
  absl::StatusOr<v1::Snapshot> History(const std::string& host,
                                       const std::function<void(v1::Snapshot&)>& choose = {});
  // All that the advice rests on.
  absl::StatusOr<Host> Everything(const std::string& host, double now);
  // Without models, and with one empty sample for each device that has any.
  absl::StatusOr<Host> Outline(const std::string& host, double now);
  // The name and newest sample of up to `count` arrays whose names sort after `after`.
  absl::StatusOr<std::vector<v1::ArraySummary>> Arrays(const std::string& after, int count);
  absl::StatusOr<std::vector<std::string>> ArraysOf(const std::string& host);
  absl::StatusOr<v1::ArraySummary> Array(const std::string& name);
  absl::StatusOr<v1::Model> Model(const std::string& name);
  absl::StatusOr<FindingLog> Findings(const std::string& host);

 private:
  explicit Store(int max_arrays);

  // Gives `query` a connection of its own, in a transaction.
  template <class Query>
  std::invoke_result_t<Query, Connection&> Read(const Query& query);

  const int max_arrays_;
  std::string path_;
  std::string reserve_path_;
  int locked_folder_ = -1;
  std::mutex write_mutex_;
  std::unique_ptr<Connection> writer_;
  std::mutex readers_mutex_;
  std::vector<std::unique_ptr<Connection>> idle_readers_;
};

// The two parts of "HOST/ARRAY".
std::string HostOf(const std::string& name);
std::string ArrayOf(const std::string& name);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_STORE_H_
