#include "plot/weights_figure.hpp"

#include <algorithm>

namespace hebbline {

Panel weights_panel(std::span<const double> weights, std::string title) {
  constexpr std::size_t kBins = 20;
  Series bins{.style = Series::Style::histogram, .y = std::vector<double>(kBins)};
  for (std::size_t bin = 0; bin < kBins; ++bin)
    bins.x.push_back((static_cast<double>(bin) + 0.5) / kBins);
  for (const double weight : weights) {
    bins.y[std::min(static_cast<std::size_t>(weight * kBins), kBins - 1)] +=
        100 / static_cast<double>(weights.size());
  }
  return {std::move(title),
          {.label = "Final weight / its maximum", .min = 0, .max = 1},
          {.label = "Synapses (%)", .min = 0},
          {std::move(bins)}};
}

}  // namespace hebbline
