#include "advisor/simulation/array_writes.h"

#include <algorithm>
#include <utility>

namespace stripewise::simulation {

namespace {

Transfer Rest(const Transfer& write, std::int64_t offset, std::int64_t bytes) {
  return {offset, bytes, {}, write.stream, write.source, write.job};
}

}  // namespace

std::optional<Transfer> StripeGatherer::Add(const Transfer& write, std::int64_t stripe_bytes) {
  if (gathered_.bytes == 0) gathered_.offset = write.offset;
  gathered_.stream = write.stream;
  gathered_.source = write.source;
  gathered_.job = write.job;
  const bool wrapped = write.offset != gathered_.offset + gathered_.bytes;
  gathered_.requests.Append(write.requests);
  if (wrapped) return std::exchange(gathered_, Rest(write, write.offset, write.bytes));

  gathered_.bytes += write.bytes;
  const std::int64_t end = gathered_.offset + gathered_.bytes;
  const std::int64_t boundary = end - end % stripe_bytes;
  if (boundary <= gathered_.offset) return std::nullopt;
  gathered_.bytes = boundary - gathered_.offset;
  return std::exchange(gathered_, Rest(write, boundary, end - boundary));
}

bool WriteBackCache::HasRoom(std::int64_t bytes) const {
  return destaging_ == 0 || (backlog_ < most_backlog_ &&
                             held_bytes_ + static_cast<double>(bytes) <= cache_.write_back_bytes);
}

void WriteBackCache::Queue(Transfer transfer) {
  backlog_ += transfer.requests.size();
  queued_.push_back(std::move(transfer));
}

std::optional<Transfer> WriteBackCache::StartDestage() {
  if (queued_.empty() || destaging_ >= std::max(cache_.destage_depth, 1)) return std::nullopt;
  Transfer transfer = std::move(queued_.front());
  queued_.pop_front();
  backlog_ -= transfer.requests.size();
  ++destaging_;
  // They completed when the cache took them.
  transfer.requests = {};
  return transfer;
}

void WriteBackCache::EndDestage(std::int64_t bytes) {
  --destaging_;
  held_bytes_ -= static_cast<double>(bytes);
}

}  // namespace stripewise::simulation
