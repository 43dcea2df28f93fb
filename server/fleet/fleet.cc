#include "server/fleet/fleet.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "base/interruption.h"
#include "base/own_message.h"
#include "base/status_macros.h"
#include "base/wording.h"
#include "server/history/pages.h"

namespace stripewise::server::fleet {
namespace {

constexpr unsigned kDefaultPageSize = 100;
constexpr unsigned kLargestPageSize = 1000;
constexpr std::chrono::milliseconds kCancellationPoll{50};

// A newer client's setting must not be ignored.
absl::Status CheckKnown(const google::protobuf::Message& request) {
  if (request.GetReflection()->GetUnknownFields(request).empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the request has a field that this server does not know; upgrade the server");
}

template <class Response>
Response Unpacked(const Posting& posting) {
  Response response;
  *response.mutable_summary() = posting.summary;
  *response.mutable_advice() = ParseOwn<v1::ArrayAdvice>(posting.advice);
  auto findings = ParseOwn<ArrayFindings>(posting.findings);
  response.mutable_findings()->Swap(findings.mutable_open());
  response.mutable_cleared_findings()->Swap(findings.mutable_cleared());
  return response;
}

v1::GetAdviceResponse WithController(const Posting& posting) {
  auto response = Unpacked<v1::GetAdviceResponse>(posting);
  if (posting.controller != nullptr)
    *response.mutable_controller() = ParseOwn<v1::ControllerAdvice>(*posting.controller);
  return response;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Fleet>> Fleet::Open(const FleetOptions& options) {
  if (options.state_folder.empty() || options.max_arrays < 1 || !(options.window_seconds > 0) ||
      !(options.refresh_seconds > 0 && options.refresh_seconds <= 86'400) ||
      !std::isfinite(options.window_seconds)) {
    return absl::InvalidArgumentError(
        "give a state folder, positive limits and times, and a refresh of at most a day");
  }
  ASSIGN_OR_RETURN(auto store, history::Store::Open(options.state_folder, options.max_arrays));
  ASSIGN_OR_RETURN(const std::vector<std::string> hosts, store->Hosts());
  std::unique_ptr<Fleet> fleet(new Fleet(options, std::move(store)));
  for (const std::string& host : hosts) fleet->refresher_.Touch(host, /*pressing=*/false);
  return fleet;
}

Fleet::Fleet(const FleetOptions& options, std::unique_ptr<history::Store> store)
    : store_(std::move(store)),
      publisher_(options, *store_, board_),
      refresher_(std::bind_front(&Publisher::Refresh, &publisher_),
                 Refresher::Seconds(options.refresh_seconds)) {}

absl::StatusOr<v1::PushSnapshotsResponse> Fleet::Push(v1::PushSnapshotsRequest request) {
  RETURN_IF_ERROR(CheckKnown(request));
  const std::string host = request.snapshot().host_name();
  const absl::StatusOr<history::Added> added =
      store_->Add(std::move(*request.mutable_snapshot()), UnixNow());
  RETURN_IF_ERROR(publisher_.Noted(host, added.status()));
  if (added->skew_is_new)
    publisher_.Log(host, wording::ClockSkew(added->receipt.clock_skew_seconds()));
  if (added->state_changed) {
    // On the pusher's own thread, so that no other host can delay it.
    refresher_.Outdate(host);
    if (!refresher_.FreshenIfQuick(host)) publisher_.Alert(host);
  } else {
    refresher_.Touch(host, added->arrays_changed || added->skew_is_new);
  }
  return added->receipt;
}

absl::StatusOr<std::vector<v1::ArraySummary>> Fleet::Summaries(const std::string& after,
                                                               int count) {
  absl::StatusOr<std::vector<v1::ArraySummary>> arrays = store_->Arrays(after, count);
  RETURN_IF_ERROR(publisher_.Noted("", arrays.status()));
  for (v1::ArraySummary& stored : *arrays) {
    const Board::Entry posting = board_.Find(stored.name());
    if (posting == nullptr) continue;
    v1::ArraySummary summary = posting->summary;
    summary.MergeFrom(stored);
    stored = std::move(summary);
  }
  return arrays;
}

absl::StatusOr<std::vector<v1::ArraySummary>> Fleet::All() {
  return Summaries("", std::numeric_limits<int>::max());
}

std::vector<v1::GetAdviceResponse> Fleet::ServedBy(const std::string& host,
                                                   const std::string& controller) const {
  std::vector<v1::GetAdviceResponse> served;
  for (const Board::Entry& posting : board_.Entries(host)) {
    if (posting->controller != nullptr && posting->summary.owner().name() == controller)
      served.push_back(WithController(*posting));
  }
  return served;
}

absl::StatusOr<v1::ListArraysResponse> Fleet::List(const v1::ListArraysRequest& request) {
  RETURN_IF_ERROR(CheckKnown(request));
  std::string after;
  if (!absl::WebSafeBase64Unescape(request.page_token(), &after) ||
      (!after.empty() && after.find('/') == std::string::npos))
    return absl::InvalidArgumentError("page_token: give the next_page_token of the page before");
  const int size =
      static_cast<int>(request.page_size() == 0 ? kDefaultPageSize
                                                : std::min(request.page_size(), kLargestPageSize));
  ASSIGN_OR_RETURN(std::vector<v1::ArraySummary> arrays, Summaries(after, size + 1));
  v1::ListArraysResponse response;
  if (std::ssize(arrays) > size) {
    arrays.pop_back();
    response.set_next_page_token(absl::WebSafeBase64Escape(arrays.back().name()));
  }
  for (v1::ArraySummary& summary : arrays) *response.add_arrays() = std::move(summary);
  return response;
}

absl::StatusOr<Board::Entry> Fleet::Fresh(const std::string& name, double max_age_seconds,
                                          const Progress& progress) {
  Board::Entry posting = board_.Find(name);
  if (posting == nullptr) {
    RETURN_IF_ERROR(publisher_.Noted(history::HostOf(name), store_->Array(name).status()));
    max_age_seconds = 0;
  }
  RETURN_IF_ERROR(refresher_.Freshen(history::HostOf(name), Refresher::Seconds(max_age_seconds),
                                     [&] { return progress(0); }));
  posting = board_.Find(name);
  if (posting == nullptr) return absl::NotFoundError(absl::StrCat("\"", name, "\" is gone"));
  return posting;
}

absl::StatusOr<v1::GetAdviceResponse> Fleet::Advice(const v1::GetAdviceRequest& request,
                                                    const Progress& progress) {
  RETURN_IF_ERROR(CheckKnown(request));
  if (!(request.max_age_seconds() >= 0))
    return absl::InvalidArgumentError("max_age_seconds: give 0 or more");
  ASSIGN_OR_RETURN(const Board::Entry posting,
                   Fresh(request.name(), request.max_age_seconds(), progress));
  return WithController(*posting);
}

absl::Status Fleet::Watch(const v1::WatchAdviceRequest& request, const Progress& progress,
                          const std::function<bool(const v1::WatchAdviceResponse&)>& send) {
  RETURN_IF_ERROR(CheckKnown(request));
  const std::string host = history::HostOf(request.name());
  refresher_.AddWatchers(host, 1);
  absl::Status status = Follow(request.name(), progress, send);
  refresher_.AddWatchers(host, -1);
  return status;
}

absl::Status Fleet::Follow(const std::string& name, const Progress& progress,
                           const std::function<bool(const v1::WatchAdviceResponse&)>& send) {
  if (!name.empty()) RETURN_IF_ERROR(Fresh(name, 0, progress).status());
  for (std::uint64_t news = 0; progress(0);) {
    ASSIGN_OR_RETURN(const Board::Entry posting, board_.Await(name, news, kCancellationPoll));
    if (posting == nullptr) continue;
    if (!send(Unpacked<v1::WatchAdviceResponse>(*posting))) break;
    news = posting->news;
  }
  return absl::CancelledError("the watcher left");
}

absl::StatusOr<v1::GetHistoryResponse> Fleet::History(const v1::GetHistoryRequest& request,
                                                      const Progress& progress) {
  RETURN_IF_ERROR(CheckKnown(request));
  auto page = Interruptible(
      progress, [&](const Progress& /*watched*/) { return history::ReadPage(request, *store_); });
  RETURN_IF_ERROR(publisher_.Noted(request.host_name(), page.status()));
  return page;
}

absl::StatusOr<v1::CalibrateArrayResponse> Fleet::Calibrate(
    const v1::CalibrateArrayRequest& request, const Progress& progress) {
  RETURN_IF_ERROR(CheckKnown(request));
  RETURN_IF_ERROR(store_->Array(request.name()).status());
  v1::CalibrateRequest fit;
  const std::string host = history::HostOf(request.name());
  auto stored =
      Interruptible(progress, [&](const Progress& /*watched*/) { return store_->History(host); });
  RETURN_IF_ERROR(publisher_.Noted(host, stored.status()));
  *fit.mutable_snapshot() = *std::move(stored);
  fit.mutable_stated()->set_name(history::ArrayOf(request.name()));
  auto fitted = stripewise::Calibrate(fit, progress);
  // The request was sound. It is the history that falls short.
  if (absl::IsInvalidArgument(fitted.status()))
    return absl::FailedPreconditionError(fitted.status().message());
  v1::CalibrateArrayResponse response;
  ASSIGN_OR_RETURN(*response.mutable_calibration(), std::move(fitted));
  RETURN_IF_ERROR(store_->PutModel(request.name(), response.calibration().model()));
  refresher_.Touch(host, /*pressing=*/true);
  return response;
}

absl::StatusOr<v1::GetModelResponse> Fleet::Model(const v1::GetModelRequest& request) {
  RETURN_IF_ERROR(CheckKnown(request));
  v1::GetModelResponse response;
  absl::StatusOr<v1::Model> model = store_->Model(request.name());
  RETURN_IF_ERROR(publisher_.Noted(history::HostOf(request.name()), model.status()));
  *response.mutable_model() = *std::move(model);
  return response;
}

absl::StatusOr<v1::DeleteHostResponse> Fleet::Delete(const v1::DeleteHostRequest& request) {
  RETURN_IF_ERROR(CheckKnown(request));
  RETURN_IF_ERROR(store_->Delete(request.host_name()));
  refresher_.Outdate(request.host_name());
  // Takes its advice off the board, and fails with kNotFound for doing so.
  refresher_.Freshen(request.host_name(), {}, [] { return true; }).IgnoreError();
  return v1::DeleteHostResponse();
}

}  // namespace stripewise::server::fleet
