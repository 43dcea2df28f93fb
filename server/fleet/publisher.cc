#include "server/fleet/publisher.h"

#include <algorithm>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "base/interruption.h"
#include "base/own_message.h"
#include "base/status_macros.h"
#include "server/fleet/alerts.h"

namespace stripewise::server::fleet {
namespace {

v1::ArraySummary CommonTo(const history::Store::Host& host, double now) {
  v1::ArraySummary common;
  common.set_advised_unix_seconds(now);
  if (host.newest_unix_seconds > 0) common.set_newest_sample_unix_seconds(host.newest_unix_seconds);
  if (host.skew_seconds) common.set_clock_skew_seconds(*host.skew_seconds);
  return common;
}

// A history that cannot be judged is an answer about each of its arrays.
v1::AdviseResponse CannotTell(const std::vector<std::string>& names, const std::string& verdict,
                              absl::string_view reason) {
  v1::AdviseResponse response;
  for (const std::string& name : names) {
    v1::ArrayAdvice& advice = *response.add_arrays();
    advice.set_name(name);
    advice.set_verdict(verdict);
    advice.set_verdict_kind(v1::VERDICT_KIND_CANNOT_TELL);
    advice.add_unknowns()->set_summary(std::string(reason));
  }
  return response;
}

}  // namespace

double UnixNow() { return absl::ToDoubleSeconds(absl::Now() - absl::UnixEpoch()); }

absl::Status Publisher::Refresh(const std::string& host, const std::function<bool()>& keep_going) {
  const absl::Status status =
      Interruptible([&](double /*done*/) { return keep_going(); },
                    [&](const Progress& progress) { return Advise(host, progress); });
  if (absl::IsNotFound(status)) Forget(host);
  if (absl::IsDataLoss(status)) PostDamage(host, status);
  if (status.ok() || absl::IsNotFound(status)) {
    const std::scoped_lock lock(damage_mutex_);
    damaged_.erase(host);
  }
  return Noted(host, status);
}

absl::Status Publisher::Advise(const std::string& host, const Progress& progress) {
  const double now = UnixNow();
  ASSIGN_OR_RETURN(history::Store::Host stored, store_.Everything(host, now));
  v1::AdviseRequest request;
  *request.mutable_snapshot() = std::move(stored.snapshot);
  request.mutable_models()->Add(stored.models.begin(), stored.models.end());
  request.set_window_seconds(options_.window_seconds);
  absl::StatusOr<v1::AdviseResponse> advice = AdvisorOf(host).Advise(request, progress);
  if (!progress(1)) return absl::CancelledError();
  const bool judged = advice.ok();
  if (!judged) {
    advice = CannotTell(ArrayNames(request.snapshot()).value_or(std::vector<std::string>()),
                        "cannot tell", advice.status().message());
  }
  Post(host, {.advice = *std::move(advice), .common = CommonTo(stored, now)}, judged);
  return absl::OkStatus();
}

RunningAdvisor& Publisher::AdvisorOf(const std::string& host) {
  const std::scoped_lock lock(advisors_mutex_);
  return advisors_[host];
}

void Publisher::Forget(const std::string& host) {
  board_.Post(host, {});
  const std::scoped_lock lock(advisors_mutex_);
  advisors_.erase(host);
}

void Publisher::Alert(const std::string& host) {
  const double now = UnixNow();
  absl::StatusOr<history::Store::Host> stored = store_.Outline(host, now);
  if (!Noted(host, stored.status()).ok()) return;
  v1::AdviseRequest request;
  *request.mutable_snapshot() = std::move(stored->snapshot);
  const v1::AdviseResponse of_state = stripewise::Advise(request).value_or(v1::AdviseResponse());
  Notice notice{.advice = {}, .common = CommonTo(*stored, now), .is_whole = false};
  for (const v1::ArrayAdvice& array : of_state.arrays()) {
    if (array.findings().empty()) continue;
    v1::ArrayAdvice standing;
    if (const Board::Entry posting = board_.Find(absl::StrCat(host, "/", array.name())))
      standing = ParseOwn<v1::ArrayAdvice>(posting->advice);
    if (std::optional<v1::ArrayAdvice> news = WithNewFaults(standing, array))
      *notice.advice.add_arrays() = *std::move(news);
  }
  if (!notice.advice.arrays().empty()) Post(host, std::move(notice), /*may_clear=*/false);
}

void Publisher::PostDamage(const std::string& host, const absl::Status& damage) {
  std::vector<std::string> names = store_.ArraysOf(host).value_or(std::vector<std::string>());
  for (std::string& name : names) name = history::ArrayOf(name);
  Notice notice{.advice = CannotTell(names, "its history is damaged", damage.message())};
  notice.common.set_advised_unix_seconds(UnixNow());
  notice.common.set_severity(v1::SEVERITY_WARNING);
  Post(host, std::move(notice), /*may_clear=*/false);
  Alert(host);
}

void Publisher::Post(const std::string& host, Notice notice, bool may_clear) {
  const std::scoped_lock lock(posting_mutex_);
  const absl::StatusOr<history::FindingLog> read = store_.Findings(host);
  Noted(host, read.status()).IgnoreError();
  const history::FindingLog stored = read.value_or(history::FindingLog());
  std::map<std::string, ArrayFindings> before;
  for (const ArrayFindings& findings : stored.arrays()) before[findings.name()] = findings;
  // The board knows better while the disk is full.
  for (const Board::Entry& posting : board_.Entries(host))
    before[history::ArrayOf(posting->summary.name())] = ParseOwn<ArrayFindings>(posting->findings);

  std::map<std::string, ArrayFindings> after;
  if (!notice.is_whole) after = before;
  for (const v1::ArrayAdvice& array : notice.advice.arrays()) {
    after[array.name()] = notice.findings.emplace_back(
        Track(absl::StrCat(host, "/", array.name()), before[array.name()], array,
              notice.common.advised_unix_seconds(), may_clear));
  }
  board_.Post(host, notice);
  history::FindingLog log;
  for (auto& [name, findings] : after) *log.add_arrays() = std::move(findings);
  if (!read.ok() || log.SerializeAsString() != stored.SerializeAsString())
    Noted(host, store_.PutFindings(host, log)).IgnoreError();
}

absl::Status Publisher::Noted(const std::string& host, absl::Status status) {
  if (!absl::IsDataLoss(status)) return status;
  const std::scoped_lock lock(damage_mutex_);
  if (damaged_.insert(host).second) Log(host, std::string(status.message()));
  return status;
}

void Publisher::Log(const std::string& host, const std::string& news) const {
  if (options_.log) options_.log(host.empty() ? news : absl::StrCat(host, ": ", news));
}

}  // namespace stripewise::server::fleet
