#include "advisor/advice/growth.h"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <map>
#include <vector>

#include "advisor/numeric/quiet_math.h"

namespace stripewise::advice {
namespace {

constexpr double kDaySeconds = 86'400;
constexpr int kWeek = 7;

struct Day {
  double requests = 0;
  double time = 0;
  double peak = 0;

  double iops() const { return requests / time; }
};

// By days before the last interval's end, so that the newest day is whole.
std::map<double, Day> Days(const evidence::LoadHistory& history, double end) {
  std::map<double, Day> days;
  for (const evidence::LoadInterval& interval : history) {
    if (!interval.end_unix_seconds) continue;
    Day& day = days[std::floor((end - *interval.end_unix_seconds) / kDaySeconds)];
    day.requests += interval.iops * interval.duration;
    day.time += interval.duration;
    day.peak = std::max(day.peak, interval.peak_iops);
  }
  // A part of a day sees only a part of the daily cycle.
  std::vector<double> times;
  times.reserve(days.size());
  for (const auto& [age, day] : days) times.push_back(day.time);
  std::ranges::sort(times);
  std::erase_if(
      days, [&](const auto& entry) { return entry.second.time < 0.75 * times[times.size() / 2]; });
  return days;
}

struct Line {
  double slope = 0;
  double half_width = 0;  // Of the slope, at 90%.
  double now = 0;
};

// Least squares on the daily means. From two weeks on, each weekday has a level of its own, so that
// quiet weekends do not tilt the line.
Line FitLine(const std::map<double, Day>& days) {
  struct Centre {
    double x = 0;
    double y = 0;
    double count = 0;
  };
  const double period = days.size() >= size_t{2} * kWeek ? kWeek : 1;
  std::map<double, Centre> centres;
  for (const auto& [age, day] : days) {
    Centre& centre = centres[std::fmod(age, period)];
    centre.count += 1;
    centre.x += (-age - 0.5 - centre.x) / centre.count;
    centre.y += (day.iops() - centre.y) / centre.count;
  }
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (const auto& [age, day] : days) {
    const Centre& centre = centres[std::fmod(age, period)];
    const double x = -age - 0.5 - centre.x;
    const double y = day.iops() - centre.y;
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  Line line{.slope = xy / xx};
  const auto freedom = static_cast<double>(days.size() - centres.size() - 1);
  const boost::math::students_t_distribution<double, numeric::QuietDouble> student(freedom);
  line.half_width =
      quantile(student, 0.95) * std::sqrt(std::max(yy - line.slope * xy, 0.0) / freedom / xx);
  for (const auto& [age, day] : days)
    line.now += (day.iops() + line.slope * (age + 0.5)) / static_cast<double>(days.size());
  return line;
}

// The busiest interval of an ordinary week, over the trend.
double PeakRatio(const std::map<double, Day>& days, const Line& line) {
  std::map<double, double> weeks;
  for (const auto& [age, day] : days) {
    const double trend = line.now - line.slope * (age + 0.5);
    double& ratio = weeks[std::floor(age / kWeek)];
    ratio = std::max({ratio, 1.0, trend > 0 ? day.peak / trend : 1});
  }
  std::vector<double> ratios;
  ratios.reserve(weeks.size());
  for (const auto& [week, ratio] : weeks) ratios.push_back(ratio);
  std::ranges::sort(ratios);
  return ratios[ratios.size() / 2];
}

}  // namespace

std::optional<v1::Growth> GrowthOf(const evidence::LoadHistory& history, double limit_iops,
                                   double limit_factor) {
  double end = 0;
  for (const evidence::LoadInterval& interval : history)
    end = std::max(end, interval.end_unix_seconds.value_or(0));
  const std::map<double, Day> days = Days(history, end);
  if (days.size() < kWeek) return std::nullopt;
  const Line line = FitLine(days);
  v1::Growth growth;
  growth.set_iops_per_day(line.slope);
  growth.mutable_range_iops_per_day()->set_lower(line.slope - line.half_width);
  growth.mutable_range_iops_per_day()->set_upper(line.slope + line.half_width);
  growth.set_limit_iops(limit_iops);

  constexpr double kHorizonDays = 20 * 365;
  const double mean_at_limit = limit_iops / PeakRatio(days, line);
  const double days_left = (mean_at_limit - line.now) / line.slope;
  if (line.slope <= line.half_width || days_left <= 0 || days_left > kHorizonDays) return growth;
  const auto date = [&](double factor, double slope) {
    return end +
           kDaySeconds * std::clamp((mean_at_limit * factor - line.now) / slope, 0.0, kHorizonDays);
  };
  growth.set_exhausted_unix_seconds(date(1, line.slope));
  growth.mutable_exhausted_range_unix_seconds()->set_lower(
      date(1 / limit_factor, line.slope + line.half_width));
  growth.mutable_exhausted_range_unix_seconds()->set_upper(
      date(limit_factor, line.slope - line.half_width));
  return growth;
}

}  // namespace stripewise::advice
