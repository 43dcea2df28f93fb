#include "server/calls/lanes.h"

#include <sched.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"

namespace stripewise::server::calls {
namespace {

// The requests of the other lanes hold little but names.
constexpr std::int64_t kSmallRequestsBytes = 16 << 20;

// One core is left for everything else.
int CoresForLongWork() {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof(allowed), &allowed) == 0 ? std::max(CPU_COUNT(&allowed) - 1, 1)
                                                              : 1;
}

}  // namespace

bool Pool::Take(std::int64_t count) {
  for (std::int64_t before = taken; count <= size - before;) {
    if (taken.compare_exchange_weak(before, before + count)) return true;
  }
  return false;
}

absl::Status Call::Reserve(size_t bytes) {
  const auto more = static_cast<std::int64_t>(bytes);
  if (memory_.Take(more)) {
    reserved_ += more;
    return absl::OkStatus();
  }
  if (reserved_ + more <= memory_.size)
    return absl::ResourceExhaustedError(
        "other requests are using the server's memory; try again later");
  return absl::ResourceExhaustedError(absl::StrCat(
      "the request would take ", (reserved_ + more) >> 20, " MiB of the server's memory, and ",
      memory_.size >> 20, " are allowed; split it"));
}

void Call::Release() { memory_.taken -= std::exchange(reserved_, 0); }

std::function<bool(double)> Call::Progress() {
  if (turns_ == nullptr) return [this](double /*done*/) { return !caller_.has_left(); };
  Turns::Taker& taker = taker_ ? *taker_ : taker_.emplace(*turns_);
  return [this, &taker](double /*done*/) { return taker.GoOn(caller_.has_left); };
}

absl::Status Call::CheckMayWrite(const std::string& host) const {
  if (!caller_.may_write_host || caller_.may_write_host(host)) return absl::OkStatus();
  return absl::PermissionDeniedError(
      absl::StrCat("this client may not write the host \"", host, "\""));
}

Lanes::Lanes(Limits limits) : limits_(std::move(limits)), turns_(CoresForLongWork()) {
  for (Room& room : rooms_) {
    room.places.size = limits_.calls;
    room.memory.size = kSmallRequestsBytes;
  }
  RoomOf(Lane::kWork).memory.size = RoomOf(Lane::kPush).memory.size = limits_.request_bytes;
  RoomOf(Lane::kPush).what = "pushers";
  RoomOf(Lane::kPush).places.size = limits_.pushers;
  RoomOf(Lane::kWatch).what = "watchers";
  RoomOf(Lane::kWatch).places.size = limits_.watchers;
}

absl::Status Lanes::Pass(const Method& method, const Caller& caller,
                         const std::function<absl::Status(Call&)>& work) {
  const auto start = std::chrono::steady_clock::now();
  absl::Status status = Admit(method, caller, work);
  if (limits_.observe) {
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    limits_.observe(method.name, status.code(), taken.count());
  }
  return status;
}

absl::Status Lanes::Admit(const Method& method, const Caller& caller,
                          const std::function<absl::Status(Call&)>& work) {
  if (caller.access == Access::kNone)
    return absl::UnauthenticatedError("the token or certificate is missing or wrong");
  if (caller.access == Access::kRead && method.writes)
    return absl::PermissionDeniedError("this client may only read");
  Room& room = RoomOf(method.lane);
  if (!room.places.Take(1)) {
    return absl::ResourceExhaustedError(absl::StrCat("the server takes up to ", room.places.size,
                                                     " ", room.what, " at once; try again later"));
  }
  const absl::Cleanup leave = [&] { --room.places.taken; };
  Call call(caller, room.memory, method.lane == Lane::kWork ? &turns_ : nullptr);
  return work(call);
}

}  // namespace stripewise::server::calls
