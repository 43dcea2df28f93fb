#include "collectors/arrays/spdk_histogram.h"

#include <cmath>
#include <string>

#include "absl/strings/escaping.h"

namespace stripewise::collectors {

// As SPDK's histogram_data.h lays it out: ranges of 2^granularity bars, each bar a count of 64
// bits. The bars of ranges 0 and 1 are one tick wide, and each later range has twice the last's.
std::optional<SpdkHistogram> ReadSpdkHistogram(const Record& result) {
  const uint64_t granularity =
      result["granularity"].Count().value_or(result["bucket_shift"].Count().value_or(64));
  const uint64_t first = result["min_range"].Count().value_or(0);
  const uint64_t last = result["max_range"].Count().value_or(64 - granularity);
  const double tick_rate = result["tsc_rate"].Number().value_or(0);
  std::string bytes;
  if (granularity >= 32 || first > last || last > 64 - granularity || tick_rate == 0 ||
      !absl::Base64Unescape(result["histogram"].text(), &bytes) ||
      bytes.size() != ((last - first + 1) << granularity) * sizeof(uint64_t)) {
    result.LeaveOut("a histogram that is shortened or damaged; give the reply unedited");
    return std::nullopt;
  }
  SpdkHistogram histogram;
  const uint64_t bars = uint64_t{1} << granularity;
  for (size_t bar = 0; bar < bytes.size() / sizeof(uint64_t); ++bar) {
    const auto range = static_cast<int>(first + (bar >> granularity));
    const auto end = static_cast<double>((bar % bars) + 1);
    const double ticks = range == 0 ? end : std::ldexp(static_cast<double>(bars) + end, range - 1);
    histogram.upper_seconds.push_back(ticks / tick_rate);
    // Little-endian, as the processors that SPDK runs on are.
    uint64_t count = 0;
    for (size_t byte = sizeof(uint64_t); byte-- > 0;)
      count = (count << 8U) | static_cast<unsigned char>(bytes[(bar * sizeof(uint64_t)) + byte]);
    histogram.counts.push_back(count);
  }
  return histogram;
}

}  // namespace stripewise::collectors
