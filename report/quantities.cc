#include "report/quantities.h"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace stripewise::report {
namespace {

// `units` runs from the smallest up, each `step` times the one before.
std::string Scaled(double value, double step, std::initializer_list<const char*> units) {
  const auto* unit = units.begin();
  // From 999.5 on, three figures would round to a fourth digit.
  while (std::abs(value) >= step - 0.5 && unit + 1 != units.end()) {
    value /= step;
    ++unit;
  }
  return absl::StrCat(Figure(value), " ", *unit);
}

}  // namespace

std::string Figure(double value) {
  if (value == 0) return "0";
  std::string text = absl::StrFormat("%.3g", value);
  double rounded = 0;
  if (!absl::SimpleAtod(text, &rounded) || !(rounded >= 1e3 && rounded < 1e9)) return text;
  text = absl::StrFormat("%.0f", rounded);
  for (size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return text;
}

std::string Iops(double per_second) { return absl::StrCat(Figure(per_second), " IOPS"); }

std::string Time(double seconds) {
  // Less than this is the rounding of a simulation's clock.
  if (std::abs(seconds) < 1e-13) return "0 s";
  return Scaled(seconds * 1e9, 1000, {"ns", "us", "ms", "s"});
}

std::string Duration(double seconds) {
  constexpr double kMinute = 60;
  constexpr double kHour = 60 * kMinute;
  constexpr double kDay = 24 * kHour;
  if (seconds >= 2 * kDay) return absl::StrCat(Figure(seconds / kDay), " days");
  if (seconds >= 2 * kHour) return absl::StrCat(Figure(seconds / kHour), " h");
  return seconds >= 2 * kMinute ? absl::StrCat(Figure(seconds / kMinute), " min") : Time(seconds);
}

std::string Bandwidth(double bytes_per_second) {
  return Scaled(bytes_per_second, 1000, {"B/s", "kB/s", "MB/s", "GB/s", "TB/s"});
}

std::string Bytes(double bytes) { return Scaled(bytes, 1024, {"B", "KiB", "MiB", "GiB", "TiB"}); }

std::string Percent(double fraction) {
  const double percent = fraction * 100;
  // Rounding must not turn a little into nothing, or nearly full into full.
  if (percent > 0 && percent < 0.5) return "<1%";
  if (percent >= 99.5 && percent < 99.9999) return ">99%";
  return absl::StrCat(Figure(std::round(percent)), "%");
}

std::string FinePercent(double fraction) {
  return absl::StrCat(Figure(std::round(fraction * 1000) / 10), "%");
}

std::string PercentChange(double fraction) {
  const double percent = std::round(fraction * 100);
  if (percent == 0) return "0%";
  return absl::StrCat(percent < 0 ? "-" : "+", Figure(std::abs(percent)), "%");
}

std::string PercentileName(double fraction) { return absl::StrCat("p", 100 * fraction); }

std::string Count(int64_t count, absl::string_view noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

}  // namespace stripewise::report
