#include "inference/numerics/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/non_central_t.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace hebbline {
namespace {

/// A long double differs from one processor to the next, and doubles the time to compile.
using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

double power_of_t_test(double effect, std::size_t size) {
  const double critical = student_95(size - 1);
  const boost::math::non_central_t_distribution<double, InDoubles> t(
      static_cast<double>(size - 1), effect * std::sqrt(static_cast<double>(size)));
  return 1 - cdf(t, critical) + cdf(t, -critical);
}

}  // namespace

double student_95(std::size_t degrees) {
  using Student = boost::math::students_t_distribution<double, InDoubles>;
  return quantile(Student(static_cast<double>(degrees)), 0.975);
}

double chi_square_99(std::size_t degrees) {
  using ChiSquare = boost::math::chi_squared_distribution<double, InDoubles>;
  return quantile(ChiSquare(static_cast<double>(degrees)), 0.99);
}

double sample_size(double effect) {
  constexpr double kNormal80 = 0.841621233572914;
  // Two samples show so large an effect, and the series for the power would not converge.
  constexpr double kObvious = 100;
  if (effect > kObvious) return 2;
  // Guenther (1981), which is all but exact for large samples and a little low for small ones.
  const double about =
      std::pow((std::sqrt(kChiSquare95) + kNormal80) / effect, 2) + kChiSquare95 / 2;
  if (about > 1000) return std::ceil(about);
  auto size = std::max<std::size_t>(2, static_cast<std::size_t>(about));
  while (power_of_t_test(effect, size) < 0.8) ++size;
  return static_cast<double>(size);
}

}  // namespace hebbline
