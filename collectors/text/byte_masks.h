// Tests of sixteen bytes at once. Each gives one bit for each byte, the first in the lowest.

#ifndef STRIPEWISE_COLLECTORS_TEXT_BYTE_MASKS_H_
#define STRIPEWISE_COLLECTORS_TEXT_BYTE_MASKS_H_

#include <cstddef>
#include <cstdint>
#include <cstring>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace stripewise::collectors {

inline constexpr size_t kBlockBytes = 16;

// A vector of GCC and Clang. Comparing it gives -1 in each byte for which that holds.
using ByteBlock = int8_t __attribute__((vector_size(kBlockBytes)));

inline ByteBlock BlockAt(const char* bytes) {
  ByteBlock block;
  std::memcpy(&block, bytes, kBlockBytes);
  return block;
}

inline uint32_t NegativeBytes(ByteBlock block) {
#ifdef __SSE2__
  return _mm_movemask_epi8(reinterpret_cast<__m128i>(block));
#else
  uint32_t mask = 0;
  for (size_t at = 0; at < kBlockBytes; ++at) mask |= (block[at] < 0 ? 1U : 0U) << at;
  return mask;
#endif
}

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_TEXT_BYTE_MASKS_H_
