// Charts, as inline SVG.

#ifndef STRIPEWISE_REPORT_CHART_H_
#define STRIPEWISE_REPORT_CHART_H_

#include <cstdint>
#include <string>
#include <vector>

#include "report/html.h"

namespace stripewise::report {

enum class Colour : std::uint8_t { kBlue, kOrange, kGreen, kPurple, kRed, kGrey };

// The style sheet's class for it.
std::string ClassOf(Colour colour);

struct Point {
  double x = 0;
  double y = 0;
  std::string label{};
};

struct Series {
  // Marks show their labels, and dots show them on hover. A band lies between two points' x.
  enum class Style : std::uint8_t { kLine, kDashed, kDots, kMarks, kBand };

  std::string name;  // For the legend, which leaves out a series with none.
  Style style;
  Colour colour;
  std::vector<Point> points{};
};

// It starts at zero.
struct Axis {
  std::string title;
  std::string (*format)(double);
  // What lies beyond is cut off. Zero to show every point.
  double most = 0;
};

// `title` is for those who cannot see it.
Markup XyChart(const std::string& title, Axis x, Axis y, const std::vector<Series>& series,
               double height = 340);

// A value above zero, over a stretch of the axis.
struct HeatCell {
  double from = 0;
  double to = 0;
  double value = 0;
};

struct HeatRow {
  std::string name;
  std::vector<HeatCell> cells{};
};

// It lines up with an XyChart of the same axis. Nothing if there is no cell.
Markup HeatMap(const std::string& title, Axis x, const std::vector<HeatRow>& rows,
               std::string (*format)(double));

struct Bar {
  std::string name;
  double value = 0;
  std::string label;
  Colour colour = Colour::kBlue;
};

// A line marks `reference`, such as 100%.
Markup BarChart(const std::string& title, const std::vector<Bar>& bars, double reference);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_CHART_H_
