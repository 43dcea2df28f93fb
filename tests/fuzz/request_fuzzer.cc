// The validation of every request, and the work that follows it.

#include <string>

#include "advisor/advisor.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/fuzz/request_input.h"

namespace stripewise::fuzz {
namespace {

// Valid requests may take minutes, which would leave no time for others. Most stop at their first
// step, as validation is done by then.
Progress GiveUpSoon(std::string_view input) {
  return [steps = input.size() % 8 == 0 ? 3 : 0](double done) mutable {
    Require(done >= 0 && done <= 1, "progress is a share", done);
    return steps-- > 0;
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

}  // namespace

bool TryInput(std::string_view input) {
  const auto request = ReadRequest(input);
  const google::protobuf::Message* any = request.get();
  if (const auto* advise = dynamic_cast<const v1::AdviseRequest*>(any))
    return Check(Advise(*advise, GiveUpSoon(input)));
  if (const auto* predict = dynamic_cast<const v1::PredictRequest*>(any))
    return Check(Predict(*predict, GiveUpSoon(input)));
  if (const auto* calibrate = dynamic_cast<const v1::CalibrateRequest*>(any))
    return Check(Calibrate(*calibrate, GiveUpSoon(input)));
  if (const auto* compare = dynamic_cast<const v1::CompareRequest*>(any))
    return Check(Compare(*compare, GiveUpSoon(input)));
  if (const auto* solve = dynamic_cast<const v1::SolveRequest*>(any))
    return Check(Solve(*solve, GiveUpSoon(input)));
  if (const auto* plan = dynamic_cast<const v1::PlanRequest*>(any))
    return Check(Plan(*plan, GiveUpSoon(input)));
  if (const auto* scale = dynamic_cast<const v1::ScaleRequest*>(any))
    return Check(Scale(*scale, GiveUpSoon(input)));
  return false;
}

}  // namespace stripewise::fuzz
