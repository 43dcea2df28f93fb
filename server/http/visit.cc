#include "server/http/visit.h"

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"

namespace stripewise::server::http {
namespace {

std::string TokenIn(const std::string& authorization) {
  constexpr absl::string_view kBasic = "Basic ";
  std::string user_and_password;
  if (!absl::StartsWithIgnoreCase(authorization, kBasic) ||
      !absl::Base64Unescape(authorization.substr(kBasic.size()), &user_and_password))
    return BearerToken(authorization);
  return user_and_password.substr(user_and_password.find(':') + 1);
}

}  // namespace

absl::Status Visit::Pass(const calls::Method& method,
                         const std::function<absl::Status(calls::Call&)>& work) const {
  const Proof proof{.token = TokenIn(exchange_.Header("authorization")),
                    .names = exchange_.peer_names};
  const calls::Caller caller{
      .access = admission_.AccessOf(proof),
      .may_write_host = [&](const std::string& host) { return admission_.MayWrite(proof, host); },
      .has_left = exchange_.has_left};
  return lanes_.Pass(method, caller, [&](calls::Call& call) {
    exchange_.admit();
    return work(call);
  });
}

absl::StatusOr<std::string> Visit::ReadBody(calls::Call& call) const {
  return exchange_.read_body([&](size_t bytes) { return call.Reserve(bytes); });
}

int HttpStatusOf(absl::StatusCode code) {
  using enum absl::StatusCode;
  switch (code) {
    case kOk:
      return 200;
    case kInvalidArgument:
    case kFailedPrecondition:
    case kOutOfRange:
      return 400;
    case kUnauthenticated:
      return 401;
    case kPermissionDenied:
      return 403;
    case kNotFound:
      return 404;
    case kAlreadyExists:
    case kAborted:
      return 409;
    case kResourceExhausted:
      return 429;
    case kCancelled:
      return 499;
    case kUnimplemented:
      return 501;
    case kUnavailable:
      return 503;
    case kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

}  // namespace stripewise::server::http
