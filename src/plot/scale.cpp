#include "plot/scale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "plot/canvas.hpp"

namespace hebbline::plot {
namespace {

/// Keeps the differences of positions finite.
constexpr double kFarthest = 1e300;

/// With a true minus sign, and "2e6" for "2e+06".
std::string typeset(const std::string& number) {
  const std::size_t exponent = number.find('e');
  std::string text = number.substr(0, exponent);
  if (exponent != std::string::npos)
    text += fmt::format("e{}", std::stoi(number.substr(exponent + 1)));
  for (std::size_t at = text.find('-'); at != std::string::npos; at = text.find('-')) {
    text.replace(at, 1, "−");
  }
  return text;
}

/// `decade` is the power of ten of the last digit that matters.
std::string tick_label(double value, int decade, double largest) {
  if (value == 0) return "0";
  if (largest >= 1e-3 && largest < 1e6) {
    return typeset(fmt::format("{:.{}f}", value, std::max(0, -decade)));
  }
  const int digits = static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-9)) - decade;
  return typeset(fmt::format("{:.{}e}", value, std::clamp(digits, 0, 15)));
}

}  // namespace

bool labels_collide(const std::vector<Tick>& ticks, double length) {
  double taken = -kInfinity;
  for (const Tick& tick : ticks) {
    if (tick.label.empty()) continue;
    const double half = text_width(tick.label) / 2;
    if (tick.share * length - half < taken + 4) return true;
    taken = tick.share * length + half;
  }
  return false;
}

double position_on(const Axis& axis, double value) {
  if (!std::isfinite(value) || (axis.log && value <= 0)) return kMissing;
  return axis.log ? std::log10(value) : std::clamp(value, -kFarthest, kFarthest);
}

void Extent::include(double position) {
  if (position < low) low = position;
  if (position > high) high = position;
}

void Extent::include(const Extent& other) {
  low = std::min(low, other.low);
  high = std::max(high, other.high);
}

Scale::Scale(const Axis& axis, Extent data) : axis_(&axis), range_(data) {
  if (!axis.categories.empty()) range_ = {-0.5, static_cast<double>(axis.categories.size()) - 0.5};
  if (range_.is_empty()) range_ = {0, 1};
  const double low = position_on(axis, axis.min.value_or(kMissing));
  const double high = position_on(axis, axis.max.value_or(kMissing));
  if (!std::isnan(low)) range_ = {low, std::max(low, range_.high)};
  if (!std::isnan(high)) range_ = {std::min(high, range_.low), high};
  const double size = std::abs(range_.low);
  if (range_.span() <= 1e-11 * size + 1 / kFarthest) {
    const double margin = size < 1 / kFarthest || axis.log ? 1 : size / 10;
    range_ = {range_.low - (std::isnan(low) ? margin : 0), range_.high + margin};
  }
}

double Scale::share_at(double position) const {
  // Far beyond the ends, only the direction matters.
  return std::clamp((position - range_.low) / range_.span(), -1e3, 1e3);
}

void Scale::add_tick(std::vector<Tick>& ticks, double value, std::string label) const {
  const double at = axis_->log ? share(value) : share_at(value);
  if (at > -1e-6 && at < 1 + 1e-6) ticks.push_back({at, std::move(label)});
}

std::vector<Tick> Scale::ticks(double length, bool across) const {
  if (!axis_->categories.empty()) return category_ticks(length);
  std::vector<Tick> ticks;
  for (int most = std::clamp(static_cast<int>(length / (across ? 19 : 32)), 3, 9); most > 1;
       --most) {
    ticks = axis_->log && range_.span() > 0.8 ? log_ticks(most) : even_ticks(most);
    if (across || !labels_collide(ticks, length)) break;
  }
  return ticks;
}

std::vector<Tick> Scale::category_ticks(double length) const {
  constexpr double kWidestLabel = 150;
  // Where not all names fit, a few give the gist.
  const double spacing = range_.span() * kFontSize <= length ? kFontSize : 2 * kFontSize;
  const auto stride = static_cast<std::size_t>(std::ceil(range_.span() * spacing / length));
  const bool has_room = length / range_.span() >= kDiagramWidth / 2;
  const std::vector<Diagram> diagrams = has_room ? diagrams_of(*axis_) : std::vector<Diagram>{};
  std::vector<Tick> ticks;
  for (std::size_t index = 0; index < axis_->categories.size(); index += stride) {
    const std::vector<std::string> label = wrap(axis_->categories[index], kWidestLabel, 1);
    const bool is_drawn = index < diagrams.size() && !diagrams[index].is_empty();
    const std::size_t before = ticks.size();
    add_tick(ticks, static_cast<double>(index), label.empty() || is_drawn ? " " : label.front());
    if (is_drawn && ticks.size() > before) ticks.back().diagram = diagrams[index];
  }
  return ticks;
}

std::vector<Tick> Scale::log_ticks(double most) const {
  const int stride = static_cast<int>(std::ceil(range_.span() / most));
  const bool names_steps = range_.span() < 1.5 || 2.3 * range_.span() <= most;
  const int last = static_cast<int>(std::min(std::ceil(range_.high), 308.0));
  std::vector<Tick> ticks;
  for (int decade = static_cast<int>(std::max(std::floor(range_.low), -307.0)); decade <= last;
       ++decade) {
    for (int digit = 1; digit <= (stride == 1 ? 9 : 1) && decade % stride == 0; ++digit) {
      const double value = digit * std::pow(10.0, decade);
      const bool is_named = digit == 1 || (names_steps && (digit == 2 || digit == 5));
      add_tick(ticks, value, is_named ? tick_label(value, decade, value) : "");
    }
  }
  return ticks;
}

std::vector<Tick> Scale::even_ticks(double most) const {
  const double low = axis_->log ? std::pow(10.0, range_.low) : range_.low;
  const double high = axis_->log ? std::pow(10.0, range_.high) : range_.high;
  const double least_step = (high - low) / most;
  int decade = static_cast<int>(std::floor(std::log10(least_step)));
  const double leading = least_step / std::pow(10.0, decade);
  if (leading > 5) ++decade;
  double step = std::pow(10.0, decade) * (leading <= 1 || leading > 5 ? 1 : leading <= 2 ? 2 : 5);
  if (axis_->label.ends_with("(°)") && high - low >= 180 && least_step <= 180) {
    step = least_step <= 45 ? 45 : least_step <= 90 ? 90 : 180;
  }
  const double largest = std::max(std::abs(low), std::abs(high));
  std::vector<Tick> ticks;
  for (int index = 0; index <= most + 1; ++index) {
    const double value = (std::floor(low / step) + index) * step;
    add_tick(ticks, value, tick_label(value, decade, largest));
  }
  // One number alone gives no scale.
  return ticks.size() < 2 && most < 6 ? even_ticks(most + 1) : ticks;
}

}  // namespace hebbline::plot
