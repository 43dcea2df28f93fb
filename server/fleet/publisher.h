// Works out the advice on a host, and puts it on the board.

#ifndef STRIPEWISE_SERVER_FLEET_PUBLISHER_H_
#define STRIPEWISE_SERVER_FLEET_PUBLISHER_H_

#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <utility>

#include "advisor/running_advisor.h"
#include "server/fleet/board.h"
#include "server/fleet_options.h"
#include "server/history/store.h"

namespace stripewise::server::fleet {

// Thread-safe, for one Refresh of a host at a time.
class Publisher {
 public:
  Publisher(FleetOptions options, history::Store& store, Board& board)
      : options_(std::move(options)), store_(store), board_(board) {}

  // As Refresher::Refresh.
  absl::Status Refresh(const std::string& host, const std::function<bool()>& keep_going);

  // Posts the faults that the host's state shows. It reads no samples, so it is quick for any host.
  void Alert(const std::string& host);

  // Logs damage, once until that host reads well again. Gives the status back.
  absl::Status Noted(const std::string& host, absl::Status status);
  void Log(const std::string& host, const std::string& news) const;

 private:
  absl::Status Advise(const std::string& host, const Progress& progress);
  RunningAdvisor& AdvisorOf(const std::string& host);
  void Forget(const std::string& host);
  void PostDamage(const std::string& host, const absl::Status& damage);
  void Post(const std::string& host, Notice notice, bool may_clear);

  const FleetOptions options_;
  history::Store& store_;
  Board& board_;
  // Each posting goes on from the findings of the one before.
  std::mutex posting_mutex_;
  std::mutex advisors_mutex_;
  std::map<std::string, RunningAdvisor> advisors_;  // By host.
  std::mutex damage_mutex_;
  std::set<std::string> damaged_;
};

double UnixNow();

}  // namespace stripewise::server::fleet

#endif  // STRIPEWISE_SERVER_FLEET_PUBLISHER_H_
