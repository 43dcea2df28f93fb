// A Boost.Math policy that computes in double and never throws.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_QUIET_MATH_H_
#define STRIPEWISE_ADVISOR_NUMERIC_QUIET_MATH_H_

#include <boost/math/policies/policy.hpp>

namespace stripewise::numeric {

using QuietDouble = boost::math::policies::policy<
    boost::math::policies::promote_double<false>,
    boost::math::policies::domain_error<boost::math::policies::ignore_error>,
    boost::math::policies::pole_error<boost::math::policies::ignore_error>,
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>,
    boost::math::policies::rounding_error<boost::math::policies::ignore_error>,
    boost::math::policies::evaluation_error<boost::math::policies::ignore_error>>;

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_QUIET_MATH_H_
