#include "report/chart.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace stripewise::report {
namespace {

using Style = Series::Style;

constexpr double kWidth = 1000;
constexpr double kLeft = 84;
constexpr double kTop = 12;
constexpr double kPlotWidth = kWidth - kLeft - 36;
constexpr double kBottom = 48;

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
  // A wide one scrolls in a narrow window, where its labels would be too small to read.
  const Markup picture = Element("svg",
                                 {{"viewBox", absl::StrCat("0 0 ", width, " ", height)},
                                  {"role", "img"},
                                  {"aria-label", title}},
                                 content);
  return Styled("div", width < kWidth ? "narrow" : "scroll wide", picture);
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
  Plot(const Axis& x, const Axis& y, double height)
      : most_x_(x.most), most_y_(y.most), height_(height) {}

  // Far points are pulled in, so that the numbers stay small.
  double X(double x) const { return kPlotWidth * std::min(x / most_x_, 100.0); }
  double Y(double y) const { return height_ * (1 - std::min(y / most_y_, 100.0)); }

  Markup Draw(const Series& series) {
    const std::string colour = ClassOf(series.colour);
    if (series.style == Style::kBand) {
      const double left = X(series.points.front().x);
      return Box(left, 0, std::max(X(series.points.back().x) - left, 2.0), height_,
                 "band " + colour);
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
      if (y < kLineHeight || y > height_ - 3 || std::ranges::any_of(placed_, covers)) continue;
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
  double height_;
  std::vector<Placed> placed_;
};

// Long names of drives differ at their ends. A cut character is dropped whole.
Markup ShortName(const std::string& name, size_t longest) {
  size_t from = name.size() > longest ? name.size() - longest + 1 : 0;
  while (from < name.size() && (static_cast<unsigned char>(name[from]) & 0xC0) == 0x80) ++from;
  return Markup(from > 0 ? "\u2026" : "") + name.substr(from) + Element("title", name);
}

const char* Swatch(Style style) {
  if (style == Style::kLine) return "\u2501\u2501 ";
  if (style == Style::kDashed) return "- - ";
  return style == Style::kBand ? "\u2592 " : "\u25cf ";
}

}  // namespace

std::string ClassOf(Colour colour) { return absl::StrCat("c", static_cast<int>(colour)); }

Markup XyChart(const std::string& title, Axis x, Axis y, const std::vector<Series>& series,
               double height) {
  const double plot_height = height - kTop - kBottom;
  const double x_step = Settle(x, series, &Point::x);
  const double y_step = Settle(y, series, &Point::y);
  Plot plot(x, y, plot_height);
  Markup frame;
  for (int tick = 0; tick <= std::lround(x.most / x_step); ++tick) {
    const double at = kLeft + plot.X(tick * x_step);
    frame += Rule(at, kTop, at, kTop + plot_height) +
             Text(at, kTop + plot_height + 18, "middle", x.format(tick * x_step));
  }
  for (int tick = 0; tick <= std::lround(y.most / y_step); ++tick) {
    const double at = kTop + plot.Y(tick * y_step);
    frame += Rule(kLeft, at, kLeft + kPlotWidth, at) +
             Text(kLeft - 8, at + 4, "end", tick == 0 ? "0" : y.format(tick * y_step));
  }
  frame += Text(kLeft + kPlotWidth / 2, height - 8, "middle", x.title);
  frame += Element("g", {{"transform", "rotate(-90)"}},
                   Text(-kTop - plot_height / 2, 14, "middle", y.title));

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
                    {"height", Pixels(plot_height)}},
                   drawn);
  return Element("figure", Picture(title, kWidth, height, frame) + Element("figcaption", legend));
}

Markup HeatMap(const std::string& title, Axis x, const std::vector<HeatRow>& rows,
               std::string (*format)(double)) {
  constexpr double kRow = 20;
  constexpr int kShades = 8;
  double least = HUGE_VAL;
  double most = 0;
  std::vector<Series> extent = {{"", Style::kLine, Colour::kRed}};
  for (const HeatRow& row : rows) {
    for (const HeatCell& cell : row.cells) {
      least = std::min(least, cell.value);
      most = std::max(most, cell.value);
      extent[0].points.push_back({cell.to});
    }
  }
  if (most == 0) return {};
  // Or else chance differences would look alarming.
  most = std::max(most, 10 * least);
  const double step = Settle(x, extent, &Point::x);
  const Plot plot(x, x, 0);
  Markup drawn;
  double top = 0;
  for (const HeatRow& row : rows) {
    drawn += Text(kLeft - 8, top + 14, "end", ShortName(row.name, 8));
    for (const HeatCell& cell : row.cells) {
      const long shade =
          std::lround((kShades - 1) * std::log(cell.value / least) / std::log(most / least));
      drawn += Box(kLeft + plot.X(cell.from), top + 1, plot.X(cell.to) - plot.X(cell.from),
                   kRow - 2, absl::StrCat("heat h", shade));
    }
    top += kRow;
  }
  for (int tick = 0; tick <= std::lround(x.most / step); ++tick)
    drawn += Text(kLeft + plot.X(tick * step), top + 16, "middle", x.format(tick * step));
  drawn += Text(kLeft + kPlotWidth / 2, top + kBottom - 12, "middle", x.title);
  return Element(
      "figure",
      Picture(title, kWidth, top + kBottom, drawn) +
          Element("figcaption",
                  absl::StrCat("The faintest is ", format(least), " and the strongest ",
                               format(most), ", on a logarithmic scale. Blank is no request.")));
}

Markup BarChart(const std::string& title, const std::vector<Bar>& bars, double reference) {
  constexpr double kRow = 24;
  constexpr double kNameWidth = 104;
  constexpr double kLongest = 230;
  if (bars.empty()) return {};
  const double most = std::max(std::ranges::max(bars, {}, &Bar::value).value, reference);
  Markup drawn;
  double top = 0;
  for (const Bar& bar : bars) {
    drawn += Text(kNameWidth - 8, top + 16, "end", ShortName(bar.name, 10));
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
