#include "server/fleet/fleet.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "base/status_macros.h"

namespace stripewise::server::fleet {
namespace {

constexpr unsigned kDefaultPageSize = 100;
constexpr unsigned kLargestPageSize = 1000;
constexpr std::chrono::milliseconds kCancellationPoll{250};

double UnixNow() { return absl::ToDoubleSeconds(absl::Now() - absl::UnixEpoch()); }

// A newer client's setting must not be ignored.
absl::Status CheckKnown(const google::protobuf::Message& request) {
  if (request.GetReflection()->GetUnknownFields(request).empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the request has a field that this server does not know; upgrade the server");
}

double NewestSample(const v1::Snapshot& history) {
  double newest = 0;
  for (const v1::Device& device : history.devices()) {
    if (!device.samples().empty())
      newest = std::max(newest, device.samples().rbegin()->end_unix_seconds());
  }
  return newest;
}

// A history that cannot be judged is an answer about each of its arrays.
v1::AdviseResponse CannotTell(const v1::Snapshot& history, absl::string_view reason) {
  v1::AdviseResponse response;
  for (const std::string& name : ArrayNames(history).value_or(std::vector<std::string>())) {
    v1::ArrayAdvice& advice = *response.add_arrays();
    advice.set_name(name);
    advice.set_verdict("cannot tell");
    advice.set_verdict_kind(v1::VERDICT_KIND_CANNOT_TELL);
    advice.add_unknowns()->set_summary(std::string(reason));
  }
  return response;
}

template <class Response>
Response Unpacked(const Posting& posting) {
  Response response;
  *response.mutable_summary() = posting.summary;
  response.mutable_advice()->ParseFromString(posting.advice);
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
    : window_seconds_(options.window_seconds),
      store_(std::move(store)),
      refresher_(std::bind_front(&Fleet::Refresh, this),
                 Refresher::Seconds(options.refresh_seconds)) {}

absl::Status Fleet::Refresh(const std::string& host, const Refresher::KeepGoing& keep_going) {
  const double now = UnixNow();
  absl::StatusOr<v1::Snapshot> history = store_->History(host);
  if (absl::IsNotFound(history.status())) board_.Post(host, {}, 0, now);
  RETURN_IF_ERROR(history.status());
  v1::AdviseRequest request;
  *request.mutable_snapshot() = *std::move(history);
  request.set_window_seconds(window_seconds_);
  auto advice = Advise(request, [&](double /*done*/) { return keep_going(); });
  if (absl::IsCancelled(advice.status())) return advice.status();
  if (!advice.ok()) advice = CannotTell(request.snapshot(), advice.status().message());
  board_.Post(host, *advice, NewestSample(request.snapshot()), now);
  return absl::OkStatus();
}

absl::StatusOr<v1::PushSnapshotsResponse> Fleet::Push(v1::PushSnapshotsRequest request) {
  RETURN_IF_ERROR(CheckKnown(request));
  const std::string host = request.snapshot().host_name();
  ASSIGN_OR_RETURN(const history::Store::Added added,
                   store_->Add(std::move(*request.mutable_snapshot()), UnixNow()));
  refresher_.Touch(host, added.state_changed);
  return added.receipt;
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
  ASSIGN_OR_RETURN(std::vector<v1::ArraySummary> arrays, store_->Arrays(after, size + 1));
  v1::ListArraysResponse response;
  if (std::ssize(arrays) > size) {
    arrays.pop_back();
    response.set_next_page_token(absl::WebSafeBase64Escape(arrays.back().name()));
  }
  for (const v1::ArraySummary& stored : arrays) {
    v1::ArraySummary& summary = *response.add_arrays();
    if (const Board::Entry posting = board_.Find(stored.name())) summary = posting->summary;
    summary.MergeFrom(stored);
  }
  return response;
}

absl::StatusOr<Board::Entry> Fleet::Fresh(const std::string& name, double max_age_seconds,
                                          const Progress& progress) {
  Board::Entry posting = board_.Find(name);
  if (posting == nullptr) {
    RETURN_IF_ERROR(store_->Array(name).status());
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
  return Unpacked<v1::GetAdviceResponse>(*posting);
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

absl::StatusOr<v1::GetHistoryResponse> Fleet::History(const v1::GetHistoryRequest& request) {
  RETURN_IF_ERROR(CheckKnown(request));
  v1::GetHistoryResponse response;
  ASSIGN_OR_RETURN(*response.mutable_snapshot(), store_->History(request.host_name()));
  return response;
}

absl::StatusOr<v1::CalibrateArrayResponse> Fleet::Calibrate(
    const v1::CalibrateArrayRequest& request, const Progress& progress) {
  RETURN_IF_ERROR(CheckKnown(request));
  RETURN_IF_ERROR(store_->Array(request.name()).status());
  v1::CalibrateRequest fit;
  ASSIGN_OR_RETURN(*fit.mutable_snapshot(), store_->History(history::HostOf(request.name())));
  fit.mutable_stated()->set_name(history::ArrayOf(request.name()));
  auto fitted = stripewise::Calibrate(fit, progress);
  // The request was sound. It is the history that falls short.
  if (absl::IsInvalidArgument(fitted.status()))
    return absl::FailedPreconditionError(fitted.status().message());
  v1::CalibrateArrayResponse response;
  ASSIGN_OR_RETURN(*response.mutable_calibration(), std::move(fitted));
  RETURN_IF_ERROR(store_->PutModel(request.name(), response.calibration().model()));
  return response;
}

absl::StatusOr<v1::GetModelResponse> Fleet::Model(const v1::GetModelRequest& request) {
  RETURN_IF_ERROR(CheckKnown(request));
  v1::GetModelResponse response;
  ASSIGN_OR_RETURN(*response.mutable_model(), store_->Model(request.name()));
  return response;
}

absl::StatusOr<v1::DeleteHostResponse> Fleet::Delete(const v1::DeleteHostRequest& request) {
  RETURN_IF_ERROR(CheckKnown(request));
  RETURN_IF_ERROR(store_->Delete(request.host_name()));
  refresher_.Touch(request.host_name(), /*pressing=*/true);
  // Takes its advice off the board, and fails with kNotFound for doing so.
  refresher_.Freshen(request.host_name(), {}, [] { return true; }).IgnoreError();
  return v1::DeleteHostResponse();
}

}  // namespace stripewise::server::fleet
