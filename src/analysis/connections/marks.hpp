#pragma once

// Explains one correlogram as a baseline plus marks. A mark comes with its echo: each spike of a
// burst has the same effect, so the shape is convolved with the autocorrelogram of its cause
// (Spivak et al. 2022). As in Kobayashi et al. (2019), baseline and marks are fitted together.

#include <optional>

#include "analysis/connections/shapes.hpp"
#include "analysis/pairs/deviates.hpp"

namespace hebbline {

struct Mark {
  /// Null if there is no mark.
  const ShapeFamily* family = nullptr;
  const Shape* shape = nullptr;
  /// The spikes that it adds, without its echo; negative for a trough.
  double spikes = 0;
  double spikes_sem = 0;
  /// The normal deviate that chance passes as rarely as this one shape's size.
  double z = 0;
};

/// One for each Place.
using Marks = std::array<Mark, kPlaces>;

class MarkFit {
 public:
  /// The echoes are those of the first and the second unit, and must outlive it. `known` is a part
  /// of the counts that is explained already.
  MarkFit(const Lags& counts, const Lags& first_echo, const Lags& second_echo,
          const Lags& known = {});

  /// Finds the marks that stand out, the strongest first, so that its echo is taken for no other.
  Marks search();
  /// Fits the sizes of these marks' shapes, however small they come out.
  Marks measure(const Marks& marks);

  /// A peak within 1 ms of zero, too sharp for a synapse or common input. Its `shape` is null, and
  /// its `z` is 0 if there is no such peak.
  [[nodiscard]] Mark shared() const;
  /// The counts to expect without the marks, and what those add.
  [[nodiscard]] Lags baseline() const;
  [[nodiscard]] Lags marked() const;
  /// How many spikes a peak of ordinary width must add to be found, more likely than not.
  [[nodiscard]] double detectable_spikes() const;

 private:
  /// The best mark in the open places, if any stands out.
  [[nodiscard]] std::optional<Mark> best_mark(std::array<bool, kPlaces> is_open) const;
  /// Counts of bursting units vary more than Poisson's, which is costly to work out.
  [[nodiscard]] Mark weigh(const ShapeFamily& family, const Shape& shape, bool with_bursts) const;
  [[nodiscard]] Lags with_echo(const ShapeFamily& family, const Lags& height) const;
  void put(Mark mark);
  void lift(std::size_t place);
  void adapt_baseline();

  const Lags& counts_;
  std::array<const Lags*, 2> echoes_;
  /// What neither the marks nor `known` explain.
  Lags rest_;
  Waves rest_waves_;
  /// The mean count of a bin, overall and near zero lag.
  double mean_ = 0, level_ = 0;
  Flexibility flexibility_;
  Marks marks_;
  std::array<Lags, kPlaces> added_{};
};

}  // namespace hebbline
