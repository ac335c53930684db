#include "inference/forecast/answers.hpp"

#include <fmt/format.h>

#include <cmath>

#include "inference/report.hpp"

namespace hebbline {

bool Answers::is_unfamiliar(std::size_t row) const {
  return forecasts[row].novelty > kFamiliar || questions.is_irregular;
}

bool Answers::is_near_ceiling(std::size_t row) const {
  const ChangeLimits limits = models.empty() ? ChangeLimits{} : models[0].likelihood().limits;
  return forecasts[row].band.median > limits.highest / 1.5;
}

Table Answers::table() const {
  RowBuilder rows;
  for (std::size_t row = 0; row < forecasts.size(); ++row) {
    const Forecast& one = forecasts[row];
    rows.next_row();
    add_band(rows, "dw", one.band);
    rows.number("novelty", one.novelty);
    rows.count("extrapolated", is_extrapolated(row) ? 1 : 0);
    if (!questions.outcomes.empty()) {
      rows.number("change", questions.outcomes[row]);
      rows.number("quantile", one.quantile);
      rows.number("lpd", one.log_density);
    }
    for (std::size_t k = 0; k < models.size(); ++k) {
      rows.number("dw_" + models[k].rule().label, one.medians[k]);
    }
    for (std::size_t k = 0; k < models.size(); ++k) {
      rows.number("weight_" + models[k].rule().label, one.weights[k]);
    }
  }
  Table made = questions.keys;
  Table results = std::move(rows).finish();
  for (Column& column : results.columns) made.columns.push_back(std::move(column));
  return made;
}

void Answers::tell(Progress& progress) const {
  const auto warn_where = [&](const auto& applies, const std::string& problem) {
    std::size_t count = 0;
    for (std::size_t row = 0; row < forecasts.size(); ++row) count += applies(row) ? 1 : 0;
    if (count == 0) return;
    progress.warn(forecasts.size() == 1 ? "this forecast " + problem
                                        : fmt::format("in {} of {} rows, the forecast {}", count,
                                                      forecasts.size(), problem));
  };
  warn_where([&](std::size_t row) { return is_unfamiliar(row); },
             fmt::format("is an extrapolation: the spikes are far from anything measured in {}, so "
                         "no measurement tests it. Take it as a guess.",
                         source));
  warn_where([&](std::size_t row) { return is_near_ceiling(row); },
             "is an extrapolation in size: so large a gain rests on the limit at which rules are "
             "made to saturate, and not on evidence.");
  warn_where([&](std::size_t row) { return std::isnan(forecasts[row].band.median); },
             "is missing, as no rule has a finite result. Try fewer spikes, or add --rule none.");
  if (std::holds_alternative<RecordedTrains>(questions.stimuli[0]) && questions.is_irregular) {
    progress.warn(
        "a recording is far from any slice protocol, in its spikes and in the state of the tissue. "
        "The interval does not allow for that.");
  }
  if (models.empty()) {
    progress.warn(
        "laboratories disagree, even on one protocol and one class of synapse, so a forecast from "
        "the literature barely beats its mean. A few results of your own, as --data, do better.");
  } else {
    progress.note(fmt::format(
        "this holds for the preparation of {}. One laboratory's results forecast another's no "
        "better than their mean does.",
        source));
  }
  if (const Band band = forecasts[0].band; forecasts.size() == 1 && !std::isnan(band.median)) {
    progress.note(fmt::format("{}: {:+.0f} %, with a 90 % interval of {:+.0f} % to {:+.0f} %.",
                              questions.title, 100 * band.median, 100 * band.low, 100 * band.high));
  }
}

}  // namespace hebbline
