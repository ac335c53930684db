#include "inference/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hebbline {
namespace {

/// The chance that |t| is below sqrt(degrees) tan(angle); Abramowitz & Stegun 26.7.3 and 26.7.4.
double student_within(double angle, std::size_t degrees) {
  const bool is_odd = degrees % 2 == 1;
  const double cosine = std::cos(angle);
  double term = is_odd ? cosine : 1;
  double sum = 0;
  for (std::size_t power = degrees % 2; power + 2 <= degrees; power += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
  }
  return is_odd ? (angle + std::sin(angle) * sum) * 2 / std::numbers::pi : std::sin(angle) * sum;
}

/// Averages the chance of rejecting over the sample's standard deviation, as a share of the true.
double power_of_t_test(double effect, std::size_t size) {
  constexpr int kPieces = 4000;
  constexpr double kWidest = 6;
  const auto degrees = static_cast<double>(size - 1);
  const double critical = student_95(size - 1);
  const double shift = effect * std::sqrt(static_cast<double>(size));
  const auto beyond = [](double z) { return std::erfc(z / std::numbers::sqrt2) / 2; };
  double rejected = 0;
  double total = 0;
  for (int piece = 0; piece < kPieces; ++piece) {
    const double sd = (piece + 0.5) * kWidest / kPieces;
    const double density = std::exp((degrees - 1) * std::log(sd) - degrees * (sd * sd - 1) / 2);
    rejected += density * (beyond(critical * sd - shift) + beyond(critical * sd + shift));
    total += density;
  }
  return rejected / total;
}

}  // namespace

double student_95(std::size_t degrees) {
  double low = 0;
  double high = std::numbers::pi / 2;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (student_within(middle, degrees) < 0.95 ? low : high) = middle;
  }
  return std::sqrt(static_cast<double>(degrees)) * std::tan(low);
}

double chi_square_99(std::size_t degrees) {
  constexpr double kNormal99 = 2.326348;
  const double variance = 2 / (9 * static_cast<double>(degrees));
  return static_cast<double>(degrees) * std::pow(1 - variance + kNormal99 * std::sqrt(variance), 3);
}

double sample_size(double effect) {
  constexpr double kNormal80 = 0.841621233572914;
  // Guenther (1981), which is all but exact for large samples and a little low for small ones.
  const double about =
      std::pow((std::sqrt(kChiSquare95) + kNormal80) / effect, 2) + kChiSquare95 / 2;
  if (about > 1000) return std::ceil(about);
  auto size = std::max<std::size_t>(2, static_cast<std::size_t>(about));
  while (power_of_t_test(effect, size) < 0.8) ++size;
  return static_cast<double>(size);
}

}  // namespace hebbline
