// Every format that CollectBytes reads.

#include "collectors/collect.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/fuzz/saved_snapshot.h"

namespace stripewise::fuzz {

bool TryInput(std::string_view input) {
  return AcceptedAndOpensAgain(collectors::CollectBytes("in", input));
}

}  // namespace stripewise::fuzz
