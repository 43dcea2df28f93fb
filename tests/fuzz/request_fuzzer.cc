// The validation of every request, and the work that follows it.

#include <ctime>
#include <string>

#include "advisor/advisor.h"
#include "advisor/running_advisor.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/fuzz/request_input.h"

namespace stripewise::fuzz {
namespace {

// Most valid requests end within this much processor time. Some take minutes, which would leave no
// time for others, so those test cancellation.
Progress GiveUpSoon() {
  return [end = std::clock() + CLOCKS_PER_SEC / 2](double done) {
    Require(done >= 0 && done <= 1, "progress is a share", done);
    return std::clock() < end;
  };
}

template <typename Response>
bool Check(const absl::StatusOr<Response>& response) {
  if (absl::IsCancelled(response.status())) return true;
  if (!Accepted(response.status())) return false;
  const std::string text = response->DebugString();
  Require(text.find(": nan\n") == std::string::npos, "no result is NaN", text);
  Require(text.find("seconds: -") == std::string::npos, "no time is negative", text);
  return true;
}

bool CheckAsHistoryGrows(const v1::AdviseRequest& request) {
  v1::AdviseRequest earlier = request;
  for (v1::Device& device : *earlier.mutable_snapshot()->mutable_devices()) {
    if (device.samples_size() > 1) device.mutable_samples()->RemoveLast();
  }
  RunningAdvisor advisor;
  Check(advisor.Advise(earlier, GiveUpSoon()));
  return Check(advisor.Advise(request, GiveUpSoon()));
}

}  // namespace

bool TryInput(std::string_view input) {
  const auto request = ReadRequest(input);
  const google::protobuf::Message* any = request.get();
  if (const auto* advise = dynamic_cast<const v1::AdviseRequest*>(any))
    return CheckAsHistoryGrows(*advise);
  if (const auto* predict = dynamic_cast<const v1::PredictRequest*>(any))
    return Check(Predict(*predict, GiveUpSoon()));
  if (const auto* calibrate = dynamic_cast<const v1::CalibrateRequest*>(any))
    return Check(Calibrate(*calibrate, GiveUpSoon()));
  if (const auto* compare = dynamic_cast<const v1::CompareRequest*>(any))
    return Check(Compare(*compare, GiveUpSoon()));
  if (const auto* solve = dynamic_cast<const v1::SolveRequest*>(any))
    return Check(Solve(*solve, GiveUpSoon()));
  if (const auto* plan = dynamic_cast<const v1::PlanRequest*>(any))
    return Check(Plan(*plan, GiveUpSoon()));
  if (const auto* scale = dynamic_cast<const v1::ScaleRequest*>(any))
    return Check(Scale(*scale, GiveUpSoon()));
  return false;
}

}  // namespace stripewise::fuzz
