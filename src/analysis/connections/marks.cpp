#include "analysis/connections/marks.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hebbline {
namespace {

constexpr auto kAround = static_cast<std::size_t>(Place::around);
/// Weaker marks are left in the counts.
constexpr double kWorthFitting = 3;
/// A stronger peak is taken as it stands, since what its shape misses would pass for another mark.
constexpr double kShapeShows = 12;
/// No baseline is right to better than this share of its height, however long the recording.
constexpr double kBaselineError = 0.01;

double mean_within(const Lags& counts, double reach_ms) {
  // Half a count, so that an empty stretch does not promise silence.
  double sum = 0.5;
  double bins = 0;
  for (std::size_t bin = 0; bin < kLagBins; ++bin) {
    if (is_blind(bin) || std::abs(lag_of(bin)) > reach_ms) continue;
    sum += counts[bin];
    bins += 1;
  }
  return sum / bins;
}

std::size_t place_of(const ShapeFamily& family) { return static_cast<std::size_t>(family.place); }

}  // namespace

MarkFit::MarkFit(const Lags& counts, const Lags& first_echo, const Lags& second_echo,
                 const Lags& known)
    : counts_(counts),
      echoes_{&first_echo, &second_echo},
      rest_(counts),
      mean_(mean_within(counts, kInfinity)),
      level_(mean_within(counts, 10)) {
  add_scaled(rest_, -1, known);
  rest_waves_ = waves_in(rest_);
}

Marks MarkFit::search() {
  // The first round cannot mistake gamma for a mark, and the later ones see wide marks better.
  for (int round = 0; round < 3; ++round) {
    if (round > 0) adapt_baseline();
    for (std::size_t place = 0; place < kPlaces; ++place) lift(place);
    std::array<bool, kPlaces> is_open{true, true, true};
    std::vector<std::size_t> found;
    while (const std::optional<Mark> mark = best_mark(is_open)) {
      put(*mark);
      found.push_back(place_of(*mark->family));
      is_open[found.back()] = false;
    }
    if (found.empty() && round > 0) return {};
    // Each is chosen again, now that the others are out of its way.
    for (std::size_t k = 0; k < found.size() && found.size() > 1; ++k) {
      lift(found[k]);
      is_open = {};
      is_open[found[k]] = true;
      if (const std::optional<Mark> mark = best_mark(is_open)) put(*mark);
    }
  }
  const Marks found = marks_;
  Marks marks = measure(found);
  if (found[kAround].family == nullptr) return marks;
  // A peak beside a trough of synchrony, or the reverse, may only be making up for it.
  const Marks alone = measure({found[0], found[1]});
  for (std::size_t place = 0; place < kAround; ++place) {
    if (found[place].family == nullptr || found[place].family->sign == found[kAround].family->sign)
      continue;
    marks[place].z = std::min(marks[place].z, alone[place].z);
  }
  return marks;
}

Marks MarkFit::measure(const Marks& marks) {
  for (int round = 0; round < 3; ++round) {
    if (round > 0) adapt_baseline();
    for (std::size_t place = 0; place < kPlaces; ++place) {
      lift(place);
      if (marks[place].family != nullptr)
        put(weigh(*marks[place].family, *marks[place].shape, round == 2));
    }
  }
  return marks_;
}

std::optional<Mark> MarkFit::best_mark(std::array<bool, kPlaces> is_open) const {
  const Waves smooth = flexibility_.baseline(rest_waves_);
  std::optional<Mark> best;
  for (const ShapeFamily& family : shape_families()) {
    if (!is_open[place_of(family)]) continue;
    // A quick score, as if the counts were normal and alike, picks the shape that is weighed.
    double highest = 0.6 * kWorthFitting * kWorthFitting * level_;
    const Shape* picked = nullptr;
    for (const Shape& shape : family.shapes) {
      double score = -dot(shape.waves, smooth);
      for (std::size_t bin = shape.first; bin < shape.end; ++bin)
        score += shape.height[bin] * rest_[bin];
      if (family.sign * score <= 0) continue;
      const double squares = shape.squares - dot(shape.waves, flexibility_.baseline(shape.waves));
      if (score * score <= highest * squares) continue;
      highest = score * score / squares;
      picked = &shape;
    }
    if (picked == nullptr) continue;
    const Mark mark = weigh(family, *picked, false);
    if (mark.z > (best ? best->z : kWorthFitting)) best = mark;
  }
  return best;
}

Mark MarkFit::weigh(const ShapeFamily& family, const Shape& shape, bool with_bursts) const {
  // The filter is the part of the shape that the baseline cannot follow.
  Lags filter = shape.height;
  add_scaled(filter, -1, lags_from(flexibility_.baseline(shape.waves)));
  const double score = dot(filter, rest_);
  const Lags whole = with_echo(family, shape.height);
  const double own_gain = dot(filter, shape.height);
  const double gain = std::max(dot(filter, whole), own_gain / 3);
  const double spikes = score / gain;

  const Lags smooth = lags_from(flexibility_.baseline(rest_waves_));
  double variance = 0;
  double third_moment = 0;
  double variance_with_mark = 0;
  for (std::size_t bin = 0; bin < kLagBins; ++bin) {
    const double expected = std::max(smooth[bin] + counts_[bin] - rest_[bin], level_ / 2);
    const double square = filter[bin] * filter[bin];
    variance += square * expected;
    third_moment += square * filter[bin] * expected;
    variance_with_mark += square * counts_[bin];
  }
  const double squares = dot(filter, filter);
  const double from_rhythms = level_ * (own_gain - squares);
  double clumping = 1;
  if (with_bursts) {
    std::array<Lags, 2> spread{filter, filter};
    for (std::size_t unit = 0; unit < 2; ++unit)
      add_scaled(spread[unit], 1, convolved(filter, *echoes_[unit]));
    clumping = std::max(1.0, dot(spread[0], spread[1]) / squares);
  }
  // Bursts show in the waves too, so the two allowances overlap.
  const double extra = std::max(from_rhythms, (clumping - 1) * variance);
  const double misfit =
      kBaselineError * level_ * own_gain / *std::ranges::max_element(shape.height);
  const double sd = std::sqrt(variance + extra + misfit * misfit);
  const double z =
      unskewed(score / sd, clumping * clumping * std::max(third_moment, 0.0) / (sd * sd * sd));
  const double sem = std::sqrt(std::max(variance_with_mark, variance / 4) + extra) / gain;
  return {&family, &shape, spikes, sem, family.sign * z};
}

Lags MarkFit::with_echo(const ShapeFamily& family, const Lags& height) const {
  if (family.place == Place::around) return height;
  Lags whole = convolved(height, *echoes_[place_of(family)]);
  add_scaled(whole, 1, height);
  return whole;
}

void MarkFit::put(Mark mark) {
  const std::size_t place = place_of(*mark.family);
  const auto take_out = [&](double spikes, const Lags& height) {
    const Lags whole = with_echo(*mark.family, height);
    add_scaled(added_[place], spikes, whole);
    add_scaled(rest_, -spikes, whole);
    rest_waves_ = waves_in(rest_);
  };
  take_out(mark.spikes, mark.shape->height);
  if (mark.z > kShapeShows && mark.family->sign > 0 && mark.family->place != Place::around) {
    const Lags smooth = lags_from(flexibility_.baseline(rest_waves_));
    Lags misfit{};
    for (std::size_t bin = mark.shape->first - 2; bin <= mark.shape->end + 1; ++bin) {
      const bool is_own =
          !is_blind(bin) && (lag_of(bin) > 0) == (mark.family->place == Place::after);
      if (is_own) mark.spikes += misfit[bin] = rest_[bin] - smooth[bin];
    }
    mark.spikes_sem =
        std::hypot(mark.spikes_sem,
                   std::sqrt(level_ * static_cast<double>(mark.shape->end - mark.shape->first)));
    take_out(1, misfit);
  }
  marks_[place] = mark;
}

void MarkFit::lift(std::size_t place) {
  if (marks_[place].family == nullptr) return;
  add_scaled(rest_, 1, std::exchange(added_[place], {}));
  rest_waves_ = waves_in(rest_);
  marks_[place] = {};
}

void MarkFit::adapt_baseline() { flexibility_ = Flexibility(rest_waves_, mean_, level_); }

Mark MarkFit::shared() const {
  const double clumping = 1 + std::max(0.0, dot(*echoes_[0], *echoes_[1]));
  Mark best;
  // The blind bins, and then two that lie one further out: templates of one spike may be
  // misaligned.
  for (const std::size_t first : {kZeroLag - 1, kZeroLag, kZeroLag - 2}) {
    const bool is_central = first + 1 == kZeroLag;
    const double count = rest_[first] + rest_[first + 1];
    Mark mark{.spikes = count - 2 * level_,
              .spikes_sem = std::sqrt(counts_[first] + counts_[first + 1])};
    const double beside = std::max(counts_[first - 1], counts_[first + 2]) - level_;
    if (mark.spikes > std::max(0.0, (is_central ? 4 : 5) * beside)) {
      // Against the bins next to it too, so that a broad peak does not count.
      const double near =
          counts_[first - 2] + counts_[first - 1] + counts_[first + 2] + counts_[first + 3];
      const double expected = std::max(2 * level_, near / 2);
      const double sd = std::sqrt(1.3 * clumping * expected);
      mark.z = std::max(0.0, unskewed((count - expected) / sd, sd / expected));
    }
    if (is_central || (mark.z > best.z && mark.spikes > 1.2 * best.spikes)) best = mark;
  }
  return best;
}

Lags MarkFit::baseline() const {
  Lags smooth = lags_from(flexibility_.baseline(rest_waves_));
  smooth[kZeroLag - 1] = (2 * smooth[kZeroLag - 2] + smooth[kZeroLag + 1]) / 3;
  smooth[kZeroLag] = (smooth[kZeroLag - 2] + 2 * smooth[kZeroLag + 1]) / 3;
  return smooth;
}

Lags MarkFit::marked() const {
  Lags added = counts_;
  add_scaled(added, -1, rest_);
  return added;
}

double MarkFit::detectable_spikes() const {
  constexpr double kZ = 4.5;
  constexpr double kBinsInPeak = 4.5;
  return kZ * std::sqrt(kBinsInPeak * level_) + kZ * kZ / 3;
}

}  // namespace hebbline
