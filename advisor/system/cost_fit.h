// A processor's time as a straight line through the work that it did.

#ifndef STRIPEWISE_ADVISOR_SYSTEM_COST_FIT_H_
#define STRIPEWISE_ADVISOR_SYSTEM_COST_FIT_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "advisor/numeric/linear_fit.h"
#include "advisor/system/work.h"

namespace stripewise::system {

// What the line can have a coefficient for.
enum class Term : std::uint8_t { kIdle, kRequest, kWriteExtra, kByte, kParityByte, kDriveIo };

// A mean and its standard deviation.
struct Estimated {
  double value = 0;
  double deviation = 0;
};

// In cores: 1 is all of one core's time.
class CostFit {
 public:
  // Takes in each term that the intervals can tell from the others. `idle_hint` stands in where the
  // load did not vary enough to show the idle share. Absent without work.
  static std::optional<CostFit> Of(std::span<const Work> work, const numeric::Column& busy,
                                   double cores, std::optional<double> idle_hint);

  bool Has(Term term) const;
  // Zero for a term that it does not have. The idle share may be the hint.
  Estimated Coefficient(Term term) const;
  Estimated WriteCost() const;
  // The time for this work alone, and with the idle share.
  Estimated CostOf(const Work& work) const;
  Estimated BusyAt(const Work& work) const;

  // Whether the idle share was fitted or hinted. If not, the costs include it.
  bool knows_idle() const { return knows_idle_; }
  int freedom() const { return line_.freedom; }
  // The deviations within which an estimate lies with this probability.
  double Deviations(double probability) const;

 private:
  std::vector<double> PointOf(const Work& work, double idle) const;
  Estimated At(const std::vector<double>& point) const;

  std::vector<Term> terms_;
  numeric::LinearFit line_;
  double fixed_idle_ = 0;
  bool knows_idle_ = false;
};

}  // namespace stripewise::system

#endif  // STRIPEWISE_ADVISOR_SYSTEM_COST_FIT_H_
