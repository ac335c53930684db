#pragma once

#include "hebbline/figure.hpp"
#include "inference/design/informative.hpp"
#include "inference/forecast/answers.hpp"
#include "inference/least_squares/fit.hpp"

namespace hebbline {

/// The data, and each rule at its best values.
Figure fit_figure(const Conditions& conditions, std::span<const Fit> fits,
                  std::span<const DataSet> sets);
/// For each model: the data with the rule alone and with the whole model's band, and then the
/// distribution of each parameter.
Figure posterior_figure(const Conditions& conditions, std::span<const FittedModel> models);
/// The band, with the measurements that apply.
Figure forecast_figure(const Conditions& conditions, const Answers& answers);
Figure next_experiments_figure(const NextExperiments& next);

}  // namespace hebbline
