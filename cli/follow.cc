#include "cli/follow.h"

#include <chrono>
#include <deque>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/own_message.h"
#include "base/status_macros.h"
#include "base/wording.h"
#include "cli/output.h"
#include "report/quantities.h"

namespace stripewise::cli {
namespace {

// smartctl and its like take seconds, and what they say seldom changes.
constexpr std::chrono::minutes kBetweenPrograms{5};
constexpr std::chrono::milliseconds kLongestReconnection{500};
constexpr size_t kMostBacklogBytes = 64 << 20;
constexpr size_t kMostWarningsRemembered = 1000;

bool MayPass(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status) ||
         absl::IsResourceExhausted(status) || absl::IsCancelled(status);
}

class Backlog {
 public:
  void Add(const v1::Snapshot& snapshot) {
    bytes_ += waiting_.emplace_back(snapshot.SerializeAsString()).size();
    while (bytes_ > kMostBacklogBytes && waiting_.size() > 1) {
      if (dropped_++ == 0) Tell("warning: 64 MiB of snapshots are waiting; dropping the oldest");
      Pop();
    }
  }

  // Gives only a failure that will not pass.
  absl::Status Send(const server::Client& client) {
    if (absl::IsUnavailable(failure_)) client.Reconnect(kLongestReconnection);
    for (; !waiting_.empty(); Pop()) {
      const auto oldest = ParseOwn<v1::Snapshot>(waiting_.front());
      const absl::StatusOr<v1::PushSnapshotsResponse> receipt = client.Push(oldest);
      if (receipt.ok()) {
        if (receipt->has_clock_skew_seconds() && !std::exchange(told_of_skew_, true))
          Tell("warning: " + wording::ClockSkew(receipt->clock_skew_seconds()));
        continue;
      }
      const absl::Status& status = receipt.status();
      if (!MayPass(status)) return status;
      if (std::exchange(failure_, status).code() != status.code())
        Tell(absl::StrCat("warning: keeping snapshots for later: ", status.message()));
      return absl::OkStatus();
    }
    if (!std::exchange(failure_, {}).ok())
      Tell(absl::StrCat("caught up; dropped ",
                        report::Count(std::exchange(dropped_, 0), "snapshot")));
    return absl::OkStatus();
  }

  absl::Status CheckEmpty() const {
    if (waiting_.empty()) return absl::OkStatus();
    return absl::UnavailableError(absl::StrCat("stopped with ",
                                               report::Count(std::ssize(waiting_), "snapshot"),
                                               " unsent: ", failure_.message()));
  }

 private:
  void Pop() {
    bytes_ -= waiting_.front().size();
    waiting_.pop_front();
  }

  // Serialized, so that the limit is one on memory.
  std::deque<std::string> waiting_;
  size_t bytes_ = 0;
  int dropped_ = 0;
  bool told_of_skew_ = false;
  absl::Status failure_;
};

}  // namespace

absl::Status Follow(collectors::LiveOptions options,
                    const std::function<void(v1::Snapshot&)>& prepare, const server::Client& client,
                    StopSignals& signals) {
  const std::vector<std::string> program_folders = options.program_folders;
  options.sleep = [&](double seconds) { signals.Wait(seconds); };
  auto programs_due = std::chrono::steady_clock::now();
  std::set<std::string> told;
  Backlog backlog;
  while (!signals.Wait(0)) {
    options.program_folders.clear();
    if (const auto now = std::chrono::steady_clock::now(); now >= programs_due) {
      options.program_folders = program_folders;
      programs_due = now + kBetweenPrograms;
    }
    absl::StatusOr<v1::Snapshot> snapshot = collectors::CollectLive(options);
    // An interval that was cut short may be too brief to mean anything.
    if (signals.Wait(0)) break;
    RETURN_IF_ERROR(snapshot.status());
    prepare(*snapshot);
    if (told.size() > kMostWarningsRemembered) told.clear();
    for (const std::string& warning : snapshot->warnings()) {
      if (told.insert(warning).second) Tell("warning: " + warning);
    }
    backlog.Add(*snapshot);
    RETURN_IF_ERROR(backlog.Send(client));
  }
  RETURN_IF_ERROR(backlog.Send(client));
  return backlog.CheckEmpty();
}

}  // namespace stripewise::cli
