#include "report/chart.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace stripewise::report {
namespace {

using Style = Series::Style;

constexpr double kWidth = 1000;
constexpr double kHeight = 340;
constexpr double kLeft = 84;
constexpr double kTop = 12;
constexpr double kPlotWidth = kWidth - kLeft - 36;
constexpr double kPlotHeight = kHeight - kTop - 48;

std::string Pixels(double value) { return absl::StrFormat("%.1f", value); }

Markup Text(double x, double y, const char* anchor, const Markup& text,
            const std::string& style = "") {
  return Element("text",
                 {{"x", Pixels(x)}, {"y", Pixels(y)}, {"text-anchor", anchor}, {"class", style}},
                 text);
}

Markup Rule(double x1, double y1, double x2, double y2, const char* style = "grid") {
  return Element("line",
                 {{"x1", Pixels(x1)},
                  {"y1", Pixels(y1)},
                  {"x2", Pixels(x2)},
                  {"y2", Pixels(y2)},
                  {"class", style}},
                 {});
}

Markup Box(double x, double y, double width, double height, const std::string& style) {
  return Element("rect",
                 {{"x", Pixels(x)},
                  {"y", Pixels(y)},
                  {"width", Pixels(width)},
                  {"height", Pixels(height)},
                  {"class", style}},
                 {});
}

Markup Picture(const std::string& title, double width, double height, const Markup& content) {
  return Element("svg",
                 {{"viewBox", absl::StrCat("0 0 ", width, " ", height)},
                  {"role", "img"},
                  {"aria-label", title}},
                 content);
}

// Ends the axis on a tick, and returns the step between ticks: 1, 2 or 5 times a power of ten.
double Settle(Axis& axis, const std::vector<Series>& series, double Point::* coordinate) {
  if (axis.most == 0) {
    for (const Series& each : series) {
      for (const Point& point : each.points)
        axis.most = std::max(axis.most, 1.03 * point.*coordinate);
    }
  }
  if (!(axis.most > 0 && std::isfinite(axis.most))) axis.most = 1;
  constexpr double kMostTicks = 7;
  const double power = std::pow(10, std::floor(std::log10(axis.most / kMostTicks)));
  double step = 10 * power;
  for (const double multiple : {5, 2, 1}) {
    if (axis.most / (multiple * power) <= kMostTicks) step = multiple * power;
  }
  axis.most = step * std::ceil(axis.most / step);
  return step;
}

class Plot {
 public:
  Plot(const Axis& x, const Axis& y) : most_x_(x.most), most_y_(y.most) {}

  // Far points are pulled in, so that the numbers stay small.
  double X(double x) const { return kPlotWidth * std::min(x / most_x_, 100.0); }
  double Y(double y) const { return kPlotHeight * (1 - std::min(y / most_y_, 100.0)); }

  Markup Draw(const Series& series) {
    const std::string colour = ClassOf(series.colour);
    if (series.style == Style::kBand) {
      const double left = X(series.points.front().x);
      return Box(left, 0, X(series.points.back().x) - left, kPlotHeight, "band " + colour);
    }
    Markup drawn;
    std::string path;
    for (const Point& point : series.points) {
      absl::StrAppend(&path, Pixels(X(point.x)), ",", Pixels(Y(point.y)), " ");
      if (series.style == Style::kDots) drawn += Dot(point, 4, "dots " + colour);
      if (series.style == Style::kMarks)
        drawn += Dot(point, 7, "marks " + colour) + Label(point, colour);
    }
    if (!drawn.empty()) return drawn;
    return Element("polyline",
                   {{"points", path},
                    {"class", (series.style == Style::kLine ? "line " : "dashed ") + colour}},
                   {});
  }

 private:
  Markup Dot(const Point& point, double radius, const std::string& style) const {
    return Element("circle",
                   {{"cx", Pixels(X(point.x))},
                    {"cy", Pixels(Y(point.y))},
                    {"r", Pixels(radius)},
                    {"class", style}},
                   Element("title", point.label));
  }

  // Above its point, or else below, where it covers no earlier label.
  Markup Label(const Point& point, const std::string& colour) {
    constexpr double kCharacterWidth = 8;
    constexpr double kLineHeight = 17;
    const double half = kCharacterWidth * static_cast<double>(point.label.size()) / 2;
    const double x = std::clamp(X(point.x), std::min(half, kPlotWidth / 2),
                                std::max(kPlotWidth - half, kPlotWidth / 2));
    for (const double offset : {-13.0, 24.0, -30.0, 41.0}) {
      const double y = Y(point.y) + offset;
      const auto covers = [&](const Placed& other) {
        return std::abs(other.y - y) < kLineHeight && std::abs(other.x - x) < other.half + half;
      };
      if (y < kLineHeight || y > kPlotHeight - 3 || std::ranges::any_of(placed_, covers)) continue;
      placed_.push_back({x, y, half});
      return Text(x, y, "middle", point.label, "label " + colour);
    }
    return {};
  }

  struct Placed {
    double x;
    double y;
    double half;
  };

  double most_x_;
  double most_y_;
  std::vector<Placed> placed_;
};

const char* Swatch(Style style) {
  if (style == Style::kLine) return "\u2501\u2501 ";
  if (style == Style::kDashed) return "- - ";
  return style == Style::kBand ? "\u2592 " : "\u25cf ";
}

}  // namespace

std::string ClassOf(Colour colour) { return absl::StrCat("c", static_cast<int>(colour)); }

Markup XyChart(const std::string& title, Axis x, Axis y, const std::vector<Series>& series) {
  const double x_step = Settle(x, series, &Point::x);
  const double y_step = Settle(y, series, &Point::y);
  Plot plot(x, y);
  Markup frame;
  for (int tick = 0; tick <= std::lround(x.most / x_step); ++tick) {
    const double at = kLeft + plot.X(tick * x_step);
    frame += Rule(at, kTop, at, kTop + kPlotHeight) +
             Text(at, kTop + kPlotHeight + 18, "middle", x.format(tick * x_step));
  }
  for (int tick = 0; tick <= std::lround(y.most / y_step); ++tick) {
    const double at = kTop + plot.Y(tick * y_step);
    frame += Rule(kLeft, at, kLeft + kPlotWidth, at) +
             Text(kLeft - 8, at + 4, "end", tick == 0 ? "0" : y.format(tick * y_step));
  }
  frame += Text(kLeft + kPlotWidth / 2, kHeight - 8, "middle", x.title);
  frame += Element("g", {{"transform", "rotate(-90)"}},
                   Text(-kTop - kPlotHeight / 2, 14, "middle", y.title));

  Markup drawn;
  Markup legend;
  for (const Series& each : series) {
    if (each.points.empty()) continue;
    drawn += plot.Draw(each);
    if (!each.name.empty())
      legend += Styled("span", ClassOf(each.colour), Element("b", Swatch(each.style)) + each.name);
  }
  // An inner picture cuts off what leaves it.
  frame += Element("svg",
                   {{"x", Pixels(kLeft)},
                    {"y", Pixels(kTop)},
                    {"width", Pixels(kPlotWidth)},
                    {"height", Pixels(kPlotHeight)}},
                   drawn);
  return Element("figure", Picture(title, kWidth, kHeight, frame) + Element("figcaption", legend));
}

Markup BarChart(const std::string& title, const std::vector<Bar>& bars, double reference) {
  constexpr double kRow = 24;
  constexpr double kNameWidth = 104;
  constexpr double kLongest = 230;
  constexpr size_t kLongestName = 10;
  if (bars.empty()) return {};
  const double most = std::max(std::ranges::max(bars, {}, &Bar::value).value, reference);
  Markup drawn;
  double top = 0;
  for (const Bar& bar : bars) {
    // Long names of drives differ at their ends. A cut character is dropped whole.
    size_t from = bar.name.size() > kLongestName ? bar.name.size() - kLongestName + 1 : 0;
    while (from < bar.name.size() && (static_cast<unsigned char>(bar.name[from]) & 0xC0) == 0x80)
      ++from;
    drawn +=
        Text(kNameWidth - 8, top + 16, "end",
             Markup(from > 0 ? "\u2026" : "") + bar.name.substr(from) + Element("title", bar.name));
    drawn += Box(kNameWidth, top + 4, kLongest * bar.value / most, kRow - 8,
                 "bar " + ClassOf(bar.colour));
    drawn += Text(kNameWidth + kLongest + 8, top + 16, "start", bar.label);
    top += kRow;
  }
  const double at = kNameWidth + kLongest * reference / most;
  return Element("figure",
                 Picture(title, kWidth / 2, top, drawn + Rule(at, 0, at, top, "dashed c5")));
}

}  // namespace stripewise::report
