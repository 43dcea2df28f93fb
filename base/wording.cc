#include "base/wording.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"

namespace stripewise::wording {

std::string Rounded(double value) {
  if (value < 99.5) return absl::StrFormat("%.2g", value);
  const double step = std::pow(10, std::floor(std::log10(value)) - 1);
  std::string digits = absl::StrFormat("%.0f", std::round(value / step) * step);
  for (int at = static_cast<int>(digits.size()) - 3; at > 0; at -= 3) digits.insert(at, 1, ',');
  return digits;
}

std::string Percent(double fraction) { return absl::StrFormat("%.0f%%", 100 * fraction); }

std::string Time(double seconds) {
  if (seconds < 1e-3) return Rounded(seconds * 1e6) + " us";
  return seconds < 1 ? Rounded(seconds * 1e3) + " ms" : Rounded(seconds) + " s";
}

std::string Span(double seconds) {
  if (seconds < 120) return Rounded(seconds) + " s";
  return seconds < 7200 ? Rounded(seconds / 60) + " minutes" : Rounded(seconds / 3600) + " hours";
}

std::string Instant(double unix_seconds) {
  return absl::FormatTime("%Y-%m-%d %H:%M:%S UTC", absl::UnixEpoch() + absl::Seconds(unix_seconds),
                          absl::UTCTimeZone());
}

std::string ClockSkew(double seconds_ahead) {
  return absl::StrCat("the host's clock is ", Span(std::abs(seconds_ahead)),
                      seconds_ahead > 0 ? " ahead of" : " behind", " the server's");
}

std::string Size(double bytes) {
  constexpr double kKib = 1024;
  return bytes < kKib * kKib ? absl::StrFormat("%.4g KiB", bytes / kKib)
                             : absl::StrFormat("%.4g MiB", bytes / kKib / kKib);
}

std::string List(const std::vector<std::string>& names, const char* conjunction) {
  if (names.size() < 2) return absl::StrJoin(names, "");
  return absl::StrCat(absl::StrJoin(names.begin(), names.end() - 1, ", "), " ", conjunction, " ",
                      names.back());
}

}  // namespace stripewise::wording
