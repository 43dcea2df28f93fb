// Admits calls, whatever transport they came by: who may make one, and whether there is room for
// it.

#ifndef STRIPEWISE_SERVER_CALLS_LANES_H_
#define STRIPEWISE_SERVER_CALLS_LANES_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/calls/turns.h"
#include "server/rights.h"

namespace stripewise::server::calls {

// Each has its own limits, so that no kind of call can crowd out another.
enum class Lane : std::uint8_t {
  // Calculations of any length.
  kWork,
  // Take as long as their host is large.
  kAdvice,
  // Quick answers.
  kRead,
  kPush,
  kWatch,
};

struct Caller {
  Access access = Access::kWrite;
  // Asked only of a writer. When empty, it may write any host.
  std::function<bool(const std::string& host)> may_write_host = nullptr;
  // Also once its deadline has passed.
  std::function<bool()> has_left = [] { return false; };
};

struct Method {
  std::string_view name;
  Lane lane = Lane::kRead;
  bool writes = false;
};

struct Limits {
  int calls = 0;
  int pushers = 0;
  int watchers = 0;
  std::int64_t request_bytes = 0;
  std::function<void(std::string_view method, absl::StatusCode code, double seconds)> observe =
      nullptr;
};

// A number of things that several threads take from and give back.
struct Pool {
  std::int64_t size = 0;
  std::atomic<std::int64_t> taken = 0;

  bool Take(std::int64_t count);
};

// One call that was admitted, for its own thread.
class Call {
 public:
  Call(const Caller& caller, Pool& memory, Turns* turns)
      : caller_(caller), memory_(memory), turns_(turns) {}
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() { Release(); }

  // Before taking so much more memory for the request. kResourceExhausted if there is not as much.
  absl::Status Reserve(size_t bytes);
  // For a stream, after each of its requests.
  void Release();

  // As stripewise::Progress. It must not outlive the call.
  std::function<bool(double)> Progress();

  Access access() const { return caller_.access; }
  absl::Status CheckMayWrite(const std::string& host) const;

 private:
  const Caller& caller_;
  Pool& memory_;
  Turns* const turns_;
  std::optional<Turns::Taker> taker_;
  std::int64_t reserved_ = 0;
};

// Thread-safe.
class Lanes {
 public:
  explicit Lanes(Limits limits);

  // Runs `work`, which reads the request, unless the call is refused.
  absl::Status Pass(const Method& method, const Caller& caller,
                    const std::function<absl::Status(Call&)>& work);

 private:
  struct Room {
    const char* what = "calls of this kind";
    Pool places;
    Pool memory;
  };

  absl::Status Admit(const Method& method, const Caller& caller,
                     const std::function<absl::Status(Call&)>& work);
  Room& RoomOf(Lane lane) { return rooms_[static_cast<size_t>(lane)]; }

  const Limits limits_;
  std::array<Room, static_cast<size_t>(Lane::kWatch) + 1> rooms_;
  Turns turns_;
};

}  // namespace stripewise::server::calls

#endif  // STRIPEWISE_SERVER_CALLS_LANES_H_
