// What the fuzzers of the collectors require of a result.

#ifndef STRIPEWISE_TESTS_FUZZ_SAVED_SNAPSHOT_H_
#define STRIPEWISE_TESTS_FUZZ_SAVED_SNAPSHOT_H_

#include "collectors/collect.h"
#include "tests/fuzz/fuzzer.h"

namespace stripewise::fuzz {

inline bool AcceptedAndOpensAgain(const absl::StatusOr<v1::Snapshot>& snapshot) {
  if (!Accepted(snapshot.status())) return false;
  // Reading a snapshot refuses NaN, negative numbers, bad UTF-8 and names used twice.
  const absl::Status again =
      collectors::CollectBytes("saved", snapshot->SerializeAsString()).status();
  Require(again.ok(), "a saved snapshot opens", again);
  return true;
}

}  // namespace stripewise::fuzz

#endif  // STRIPEWISE_TESTS_FUZZ_SAVED_SNAPSHOT_H_
