// Non-negative numbers with a double's precision and practically no limit on their range.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_SCALED_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_SCALED_H_

#include <cmath>
#include <cstdint>
#include <utility>

namespace stripewise::queueing {

// Unlike a logarithm, it loses no digits as it grows, and adds without calling exp.
class Scaled {
 public:
  Scaled() = default;
  // Takes a finite value.
  explicit Scaled(double value) : Scaled(value, 0) {}

  friend Scaled operator*(Scaled a, Scaled b) {
    return Scaled(a.mantissa_ * b.mantissa_, a.exponent_ + b.exponent_);
  }

  friend Scaled operator+(Scaled a, Scaled b) {
    if (a.exponent_ < b.exponent_) std::swap(a, b);
    const std::int64_t gap = a.exponent_ - b.exponent_;
    if (gap > 1) return a;
    return Scaled(a.mantissa_ + (gap == 0 ? b.mantissa_ : b.mantissa_ / kRadix), a.exponent_);
  }

  friend double operator/(Scaled a, Scaled b) {
    return a.mantissa_ / b.mantissa_ *
           std::pow(kRadix, static_cast<double>(a.exponent_ - b.exponent_));
  }

 private:
  static constexpr double kRadix = 0x1p256;
  static constexpr double kLargestMantissa = 0x1p128;
  static constexpr std::int64_t kExponentOfZero = -(std::int64_t{1} << 60);

  Scaled(double mantissa, std::int64_t exponent) : mantissa_(mantissa), exponent_(exponent) {
    if (mantissa_ == 0) {
      exponent_ = kExponentOfZero;
      return;
    }
    for (; mantissa_ > kLargestMantissa && std::isfinite(mantissa_); ++exponent_)
      mantissa_ /= kRadix;
    for (; mantissa_ < 1 / kLargestMantissa; --exponent_) mantissa_ *= kRadix;
  }

  double mantissa_ = 0;
  std::int64_t exponent_ = kExponentOfZero;
};

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_SCALED_H_
