#include "collectors/text/timestamp.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "absl/time/civil_time.h"
#include "absl/time/time.h"
#include "collectors/text/text.h"
#include "re2/re2.h"

namespace stripewise::collectors {
namespace {

constexpr double kHour = 3600;
constexpr double kDay = 24 * kHour;
constexpr size_t kLongestStamp = 64;

// Seconds since boot, then idle seconds.
bool IsProcUptime(const std::vector<std::string_view>& fields) {
  return fields.size() == 2 && !ParseCount(fields[0]) && ParseNumber(fields[0]) &&
         ParseNumber(fields[1]);
}

// From 2001 to 2286, in seconds, milliseconds or nanoseconds, amid whatever a script echoed.
std::optional<Timestamp> ParseUnixTime(std::string_view line) {
  static const RE2& pattern =
      *new RE2(R"((?i)[-=*<>\[@ ]*(?:(?:ts|time|timestamp|date|epoch)[:= \t]+)?)"
               R"(([1-9]\d{9})(?:[.,](\d*)|(\d{3}|\d{9}))?[-=*<>\]; ]*)");
  // The pattern is slow, and most lines of a log lack ten digits in a row.
  const auto is_digit = [](char c, bool wanted) { return IsDigit(c) == wanted; };
  if (std::ranges::search_n(line, 10, true, is_digit).empty()) return std::nullopt;
  std::string whole;
  std::string fraction;
  std::string finer_unit;
  if (!RE2::FullMatch({line.data(), line.size()}, pattern, &whole, &fraction, &finer_unit)) {
    return std::nullopt;
  }
  const double seconds = ParseNumber(Concat(whole, ".", fraction, finer_unit)).value_or(0);
  return Timestamp{.seconds = seconds, .absolute = true, .day = ""};
}

std::optional<Timestamp> ParseCounted(std::string_view line) {
  std::vector<std::string_view> fields;
  SplitFields(line, fields);
  if (fields.empty()) return std::nullopt;
  const bool marked = fields.size() > 1 && Lower(fields[0]) == "ts";
  const std::optional<double> seconds = ParseNumber(fields[marked ? 1 : 0]);
  if (!seconds) return std::nullopt;
  // Percona's tools write the date after the seconds.
  if (marked && *seconds >= 1e9) return ParseUnixTime(fields[1]);
  if (marked || IsProcUptime(fields)) return Timestamp{.seconds = *seconds, .day = "boot"};
  return std::nullopt;
}

std::optional<Timestamp> ParseZoned(std::string_view line) {
  if (line.size() < 20 || line[4] != '-') return std::nullopt;
  std::string text(line);
  text[10] = 'T';
  if (text[19] == ',') text[19] = '.';
  if (text.ends_with(" UTC") || text.ends_with(" GMT")) text.replace(text.size() - 4, 4, "Z");
  absl::Time time;
  if (!absl::ParseTime(absl::RFC3339_full, text, &time, nullptr)) return std::nullopt;
  const double seconds = absl::ToDoubleSeconds(time - absl::UnixEpoch());
  return Timestamp{.seconds = seconds, .absolute = true, .day = ""};
}

// Days since 1970, for a date that puts its year first or names its month in English.
std::optional<double> DayNumber(std::string_view day) {
  static const RE2& year_first = *new RE2(R"(\b(\d{4})[-/.](\d\d)[-/.](\d\d))");
  static const RE2& named = *new RE2(
      R"((?:(\d+) +)?\b(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) +(?:(\d\d?) \D*)?(\d{4}))");
  const re2::StringPiece text(day.data(), day.size());
  int year = 0;
  int month = 0;
  int date = 0;
  if (!RE2::PartialMatch(text, year_first, &year, &month, &date)) {
    std::string before;
    std::string name;
    std::string after;
    if (!RE2::PartialMatch(text, named, &before, &name, &after, &year)) return std::nullopt;
    month = 1 + static_cast<int>(
                    std::string_view("JanFebMarAprMayJunJulAugSepOctNovDec").find(name) / 3);
    date = static_cast<int>(ParseCount(after.empty() ? before : after).value_or(0));
  }
  const absl::CivilDay civil(year, month, date);
  if (civil.day() != date || civil.month() != month) return std::nullopt;
  return static_cast<double>(civil - absl::CivilDay(1970));
}

// A day may end at 24:00, and a minute with a leap second.
bool IsOnTheClock(double hours, double minutes, double seconds) {
  return hours <= 24 && minutes < 60 && seconds < 61;
}

std::optional<Timestamp> ParseClock(std::string_view line) {
  size_t colon = line.find(':');
  while (colon != std::string_view::npos && (colon == 0 || !IsDigit(line[colon - 1]))) {
    colon = line.find(':', colon + 1);
  }
  if (colon == std::string_view::npos || line.size() < colon + 6 || line[colon + 3] != ':') {
    return std::nullopt;
  }
  const size_t start = colon >= 2 && IsDigit(line[colon - 2]) ? colon - 2 : colon - 1;
  const size_t end = std::min(line.find_first_not_of("0123456789.,", colon + 4), line.size());
  const auto hours = ParseNumber(line.substr(start, colon - start));
  const auto minutes = ParseNumber(line.substr(colon + 1, 2));
  const auto seconds = ParseNumber(line.substr(colon + 4, end - colon - 4));
  if (!hours || !minutes || !seconds) return std::nullopt;
  if (!IsOnTheClock(*hours, *minutes, *seconds)) return std::nullopt;

  double hour = *hours;
  std::string_view after = Trim(line.substr(end));
  const bool afternoon = StartsWithAnyCase(after, "pm");
  if (afternoon || StartsWithAnyCase(after, "am")) {
    hour = (hour == 12 ? 0 : hour) + (afternoon ? 12 : 0);
    after.remove_prefix(2);
  }
  const Timestamp local = {.seconds = (hour * kHour) + (*minutes * 60) + *seconds,
                           .day = Concat(line.substr(0, start), after)};
  const std::string_view zone = Trim(after).substr(0, Trim(after).find(' '));
  const auto days =
      zone == "UTC" || zone == "GMT" || zone == "Z" ? DayNumber(local.day) : std::nullopt;
  if (!days) return local;
  return Timestamp{.seconds = (*days * kDay) + local.seconds, .absolute = true, .day = ""};
}

std::vector<double> NumbersIn(std::string_view text) {
  std::vector<double> numbers;
  for (size_t at = 0; at < text.size(); ++at) {
    if (!IsDigit(text[at])) continue;
    if (at == 0 || !IsDigit(text[at - 1])) numbers.push_back(0);
    numbers.back() = (10 * numbers.back()) + (text[at] - '0');
  }
  return numbers;
}

// In any spelling of a date, each number of the next day is the same, one more, or 1 again.
bool MayBeNextDay(std::string_view earlier, std::string_view later) {
  if (earlier == later) return NumbersIn(later).empty();
  return std::ranges::equal(NumbersIn(earlier), NumbersIn(later), [](double was, double is) {
    return is == was || is == was + 1 || is == 1;
  });
}

}  // namespace

std::optional<Timestamp> ParseTimestamp(std::string_view line) {
  if (line.size() > kLongestStamp) return std::nullopt;
  if (auto stamp = ParseUnixTime(line)) return stamp;
  if (auto stamp = ParseCounted(line)) return stamp;
  if (auto stamp = ParseZoned(line)) return stamp;
  return ParseClock(line);
}

std::optional<Timestamp> ParseTimeOfDay(std::string_view text) {
  const std::vector<double> parts = NumbersIn(text);
  if (parts.size() != 3 || !IsOnTheClock(parts[0], parts[1], parts[2])) return std::nullopt;
  double hour = parts[0];
  const std::string lower = Lower(text);
  if (lower.ends_with("am")) hour = std::fmod(hour, 12);
  if (lower.ends_with("pm")) hour = std::fmod(hour, 12) + 12;
  return Timestamp{.seconds = (hour * kHour) + (parts[1] * 60) + parts[2], .day = ""};
}

std::optional<double> ParseUptime(std::string_view line) {
  std::vector<std::string_view> fields;
  SplitFields(line, fields);
  if (IsProcUptime(fields)) return ParseNumber(fields[0]);
  std::string days;
  std::string hours;
  std::string minutes;
  if (!Contains(line, "load average") ||
      !RE2::PartialMatch({line.data(), line.size()},
                         R"( up +(?:(\d+) days?, +)?(?:(\d+):)?(\d+)(?: min)?,)", &days, &hours,
                         &minutes)) {
    return std::nullopt;
  }
  const auto number = [](const std::string& text) { return ParseNumber(text).value_or(0); };
  return (number(days) * kDay) + (number(hours) * kHour) + (number(minutes) * 60);
}

std::optional<double> SecondsBetween(const std::optional<Timestamp>& earlier,
                                     const std::optional<Timestamp>& later) {
  if (!earlier || !later || earlier->absolute != later->absolute) return std::nullopt;
  const double seconds = later->seconds - earlier->seconds;
  if (earlier->day == later->day && seconds > 0) return seconds;
  const std::optional<double> first_day = DayNumber(earlier->day);
  const std::optional<double> last_day = DayNumber(later->day);
  double days = 0;
  if (first_day && last_day) {
    days = *last_day - *first_day;
  } else if (!later->absolute && seconds < -kDay / 2 && MayBeNextDay(earlier->day, later->day)) {
    days = 1;
  }
  const double elapsed = seconds + (days * kDay);
  return days > 0 && elapsed > 0 ? std::optional(elapsed) : std::nullopt;
}

}  // namespace stripewise::collectors
