// The latest advice on every array, for queries, watchers and metrics to read.

#ifndef STRIPEWISE_SERVER_FLEET_BOARD_H_
#define STRIPEWISE_SERVER_FLEET_BOARD_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/fleet/findings.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::server::fleet {

struct Posting {
  v1::ArraySummary summary;
  // These three are serialized, which takes a fraction of the memory: the ArrayAdvice, its
  // ArrayFindings, and the ControllerAdvice that it shares with other arrays, or null.
  std::string advice;
  std::string findings;
  std::shared_ptr<const std::string> controller;
  // The gist of the advice when it was last news, and that news's place among all.
  v1::ArrayAdvice told;
  std::uint64_t news = 0;
};

// The advice on a host, or on some of its arrays.
struct Notice {
  v1::AdviseResponse advice;
  // For each of its arrays, in their order. May be empty.
  std::vector<ArrayFindings> findings{};
  // The times and the skew, which all of them have.
  v1::ArraySummary common{};
  bool is_whole = true;
};

// Thread-safe. Keeps no queue for a watcher, so a slow one costs nothing.
class Board {
 public:
  using Entry = std::shared_ptr<const Posting>;

  // A whole one takes the place of all that the host had.
  void Post(const std::string& host, const Notice& notice);

  // Null if there is none.
  Entry Find(const std::string& name) const;
  // By name: the arrays of a host, or for "" of all.
  std::vector<Entry> Entries(const std::string& host = "") const;

  // The first news after `news` of the named array, or of any for "". Null if `wait` brings none.
  // kNotFound when the named array is gone, and kUnavailable once the board is closed.
  absl::StatusOr<Entry> Await(const std::string& name, std::uint64_t news,
                              std::chrono::milliseconds wait) const;
  void Close();

 private:
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  std::map<std::string, Entry> postings_;
  std::map<std::uint64_t, std::string> names_by_news_;
  std::uint64_t latest_news_ = 0;
  bool closed_ = false;
};

}  // namespace stripewise::server::fleet

#endif  // STRIPEWISE_SERVER_FLEET_BOARD_H_
