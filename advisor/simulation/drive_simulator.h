// One simulated drive: a disk with a head and a reordered queue, or else a set of channels.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_DRIVE_SIMULATOR_H_
#define STRIPEWISE_ADVISOR_SIMULATION_DRIVE_SIMULATOR_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "advisor/array/array_model.h"
#include "advisor/array/stripe_map.h"
#include "advisor/simulation/array_events.h"
#include "advisor/simulation/drive_head.h"
#include "advisor/simulation/random.h"

namespace stripewise::simulation {

inline constexpr int kNoStream = -1;
inline constexpr int kNoIo = -1;

struct Io {
  array::DriveIo place;
  bool writes = false;
  int stream = kNoStream;
  bool reads_ahead = false;
  int owner = 0;
  double service = 0;  // The time that the drive spent on it.
  double submitted = 0;
  // At a disk, a stream's adjacent I/Os that wait together are merged into one run, as a block
  // layer merges them. This is the next of its run.
  int next = kNoIo;
  bool flushes = false;
  // A copy of a write that has completed in a disk's cache. It gets no kIoEnd.
  bool cached = false;
};

// What the drives of an array have in common.
struct DriveContext {
  ArrayEvents& events;
  Random& random;
  double span = 1;  // The fraction of each drive that is in use.
  Pool<Io> ios{};
  // Times that a disk weighed an I/O, which is most of the cost of simulating a deep queue.
  std::int64_t choices = 0;
};

// I/Os are named by their index in the context's pool. Each one that is submitted gets a kIoEnd
// event, and most get a kChannelEnd before it; the caller hands both back.
class SimulatedDrive {
 public:
  SimulatedDrive(const array::Drive& drive, DriveContext& context);

  void Submit(int id);
  void EndChannel(int id);
  void EndIo() { --queued_; }

  int queued() const { return queued_; }
  // Whether a stream's read would be served without a seek.
  bool Continues(const array::DriveIo& place, int stream) const;

  // From the start until now, in the mean channel and at the ceiling.
  double ChannelTime() const;
  double CeilingTime() const { return ceiling_.BusyTime(context_->events.now()); }

 private:
  struct Extent {
    std::int64_t from = 0;
    std::int64_t to = 0;
  };

  // The first I/O of a run. The place is that of its first byte.
  struct Waiting {
    Head::Place place;
    int id = kNoIo;
    bool writes = false;
    bool in_stream = false;
  };

  struct Choice {
    int id = kNoIo;
    double time_to_reach = 0;
  };

  // The bytes at the start of a stream's read that the disk has read ahead.
  std::int64_t BytesReadAhead(const array::DriveIo& place, int stream) const;
  bool IsReadAhead(const Io& io) const;
  std::int64_t FirstByteNeeded(const Io& io) const;
  void Enqueue(int id, const Head& head);
  // Takes the writes that wait for the cache, as far as it has room.
  void FillCache(const Head& head);
  // If `id` is the last of a run, no more may join it.
  void CloseRun(int id);
  // Returns the first of the run that the disk must still serve.
  int EndReadAheadHits(int id);
  Waiting WaitingOf(int id, const Head& head) const;
  double TimeToReach(const Waiting& waiting, const Head& head) const;
  Choice TakeNearest(const Head& head);
  void StartNext(Head& head);

  array::Drive drive_;
  array::Mechanics mechanics_;
  DriveContext* context_;
  array::ByDirection<TimeSampler> access_;
  std::uint64_t seed_;
  int queued_ = 0;
  std::vector<Server> channels_;
  Server ceiling_;

  // For a disk.
  std::optional<Head> head_;
  Line<Waiting> waiting_;
  // By stream and direction: the last I/O of the waiting run that the next may join.
  absl::flat_hash_map<int, int> open_runs_;
  int rest_of_run_ = kNoIo;
  int oldest_passed_over_ = 0;
  bool busy_ = false;
  Line<int> waiting_for_cache_;
  int cached_ = 0;
  absl::flat_hash_map<int, Extent> read_ahead_;  // By stream.
  std::optional<Extent> reading_ahead_;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_DRIVE_SIMULATOR_H_
