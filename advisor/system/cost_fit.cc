#include "advisor/system/cost_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace stripewise::system {
namespace {

// Counters give whole percents or clock ticks, so none is more exact than this share of the cores.
constexpr double kLeastNoise = 5e-4;
// A term is told from the rest if its part of the mean load's cost is known within this share.
constexpr double kWidestShare = 0.2;

double ValueOf(Term term, const Work& work) {
  switch (term) {
    case Term::kIdle:
      return 1;
    case Term::kRequest:
      return work.requests();
    case Term::kWriteExtra:
      return work.writes;
    case Term::kByte:
      return work.bytes();
    case Term::kParityByte:
      return work.parity_bytes;
    case Term::kDriveIo:
      return work.drive_ios;
  }
  return 0;
}

class Fitter {
 public:
  Fitter(std::span<const Work> work, const numeric::Column& busy, double cores)
      : work_(work), busy_(busy), cores_(cores) {
    for (const Work& each : work) mean_ += each * (1 / static_cast<double>(work.size()));
  }

  const Work& mean() const { return mean_; }

  std::optional<numeric::LinearFit> Fit(const std::vector<Term>& terms, double idle) const {
    std::vector<numeric::Column> columns(terms.size());
    numeric::Column values = busy_;
    for (size_t row = 0; row < values.size(); ++row) {
      values[row] -= idle;
      for (size_t i = 0; i < terms.size(); ++i) columns[i].push_back(ValueOf(terms[i], work_[row]));
    }
    return numeric::FitLinear(columns, values, kLeastNoise * cores_);
  }

  // Adds each further term that is told from those before it, and keeps every cost above zero.
  void Extend(std::vector<Term>& terms, double idle, numeric::LinearFit& line) const {
    constexpr int kLeastFreedom = 4;
    constexpr double kBeyondChance = 3.5;
    const double whole =
        std::reduce(busy_.begin(), busy_.end()) / static_cast<double>(busy_.size());
    // Until the terms that matter are in, they look like noise, so each gets a second try.
    for (const Term term : {Term::kWriteExtra, Term::kByte, Term::kWriteExtra, Term::kParityByte,
                            Term::kDriveIo, Term::kByte}) {
      if (std::ranges::count(terms, term) > 0) continue;
      std::vector<Term> more = terms;
      more.push_back(term);
      const std::optional<numeric::LinearFit> wider = Fit(more, idle);
      if (!wider || wider->freedom < kLeastFreedom || !HasNoNegativeCost(more, *wider)) continue;
      const double deviation = wider->Deviation(terms.size());
      // These two follow the others closely, and would blur them for nothing.
      const bool must_show = term == Term::kParityByte || term == Term::kDriveIo;
      if (deviation * ValueOf(term, mean_) > kWidestShare * whole ||
          (must_show && wider->coefficients.back() < kBeyondChance * deviation))
        continue;
      terms = std::move(more);
      line = *wider;
    }
  }

 private:
  static bool HasNoNegativeCost(const std::vector<Term>& terms, const numeric::LinearFit& line) {
    const double request =
        line.coefficients[std::ranges::find(terms, Term::kRequest) - terms.begin()];
    for (size_t i = 0; i < terms.size(); ++i) {
      if (terms[i] != Term::kIdle &&
          line.coefficients[i] + (terms[i] == Term::kWriteExtra ? request : 0) < 0)
        return false;
    }
    return true;
  }

  std::span<const Work> work_;
  const numeric::Column& busy_;
  double cores_;
  Work mean_;
};

}  // namespace

std::optional<CostFit> CostFit::Of(std::span<const Work> work, const numeric::Column& busy,
                                   double cores, std::optional<double> idle_hint) {
  const Fitter fitter(work, busy, cores);
  if (fitter.mean().requests() == 0) return std::nullopt;
  CostFit fit;
  fit.terms_ = {Term::kIdle, Term::kRequest};
  if (const auto line = fitter.Fit(fit.terms_, 0); line && line->freedom >= 2) {
    fit.line_ = *line;
    fitter.Extend(fit.terms_, 0, fit.line_);
    const Estimated cost = fit.CostOf(fitter.mean());
    fit.knows_idle_ = fit.Deviations(0.9) * cost.deviation < 2 * kWidestShare * cost.value;
    if (fit.knows_idle_ && fit.line_.coefficients[0] >= 0) return fit;
  }
  // The line then goes through the hint, or through zero.
  if (!fit.knows_idle_ && idle_hint && *idle_hint < *std::ranges::min_element(busy)) {
    fit.fixed_idle_ = *idle_hint;
    fit.knows_idle_ = true;
  }
  fit.terms_ = {Term::kRequest};
  const std::optional<numeric::LinearFit> line = fitter.Fit(fit.terms_, fit.fixed_idle_);
  if (!line || line->coefficients[0] <= 0) return std::nullopt;
  fit.line_ = *line;
  fitter.Extend(fit.terms_, fit.fixed_idle_, fit.line_);
  return fit;
}

bool CostFit::Has(Term term) const { return std::ranges::count(terms_, term) > 0; }

Estimated CostFit::Coefficient(Term term) const {
  if (!Has(term)) return {term == Term::kIdle ? fixed_idle_ : 0};
  const size_t column = std::ranges::find(terms_, term) - terms_.begin();
  return {line_.coefficients[column], line_.Deviation(column)};
}

Estimated CostFit::WriteCost() const { return CostOf({.writes = 1}); }

Estimated CostFit::CostOf(const Work& work) const { return At(PointOf(work, 0)); }

Estimated CostFit::BusyAt(const Work& work) const {
  Estimated busy = At(PointOf(work, 1));
  busy.value += fixed_idle_;
  return busy;
}

double CostFit::Deviations(double probability) const {
  return numeric::StudentQuantile((1 + probability) / 2, line_.freedom);
}

std::vector<double> CostFit::PointOf(const Work& work, double idle) const {
  std::vector<double> point;
  point.reserve(terms_.size());
  for (const Term term : terms_) point.push_back(term == Term::kIdle ? idle : ValueOf(term, work));
  return point;
}

Estimated CostFit::At(const std::vector<double>& point) const {
  return {line_.ValueAt(point), std::sqrt(line_.VarianceAt(point))};
}

}  // namespace stripewise::system
