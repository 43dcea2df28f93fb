// Reads the figures that fill a long log, without a branch that depends on their digits.

#ifndef STRIPEWISE_COLLECTORS_TEXT_HUNDREDTHS_H_
#define STRIPEWISE_COLLECTORS_TEXT_HUNDREDTHS_H_

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace stripewise::collectors {

// For one to five digits, a point and two decimals, gives just what ParseNumber would. For any
// other text it returns false.
inline bool ParseHundredths(std::string_view text, double& number) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  if (std::endian::native != std::endian::little || text.size() < 4 || text.size() > 8)
    return false;
  uint32_t head = 0;
  uint32_t tail = 0;
  std::memcpy(&head, text.data(), sizeof head);
  std::memcpy(&tail, &text[text.size() - sizeof tail], sizeof tail);
  // Each byte becomes its digit and the point a zero, with the text at the upper end of the word.
  const uint64_t padding = 8 * (8 - text.size());
  constexpr uint64_t kAllZeros = ('0' * kOnes) ^ (uint64_t{'0' ^ '.'} << 40U);
  const uint64_t digits =
      ((uint64_t{head} << padding) | (uint64_t{tail} << 32U)) ^ (kAllZeros >> padding << padding);
  // Adding 0x76 sets the top bit of a byte above 9.
  if (((digits | (digits + 0x76 * kOnes)) & (0x80 * kOnes)) != 0 || (digits >> 40U & 0xFFU) != 0)
    return false;
  // With the point closed up, neighbours join into twos, fours and the whole.
  uint64_t value = (digits << 24U >> 16U) | (digits >> 48U << 48U);
  value = (value * 10 + (value >> 8U)) & 0x00FF00FF00FF00FF;
  value = (value * 100 + (value >> 16U)) & 0x0000FFFF0000FFFF;
  number = static_cast<double>(static_cast<uint32_t>(value * 10'000 + (value >> 32U))) / 100;
  return true;
}

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_TEXT_HUNDREDTHS_H_
