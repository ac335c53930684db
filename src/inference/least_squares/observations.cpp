#include "inference/least_squares/observations.hpp"

#include <cmath>

namespace hebbline {

Observations::Observations(std::span<const DataSet> sets) {
  for (const DataSet& data : sets) {
    for (const Measurement& row : data.rows) {
      motifs.emplace_back(motif_of(data, row));
      change.push_back(row.change);
      weight.push_back(1 / row.sem);
      is_weighted = is_weighted && !std::isnan(row.sem);
    }
  }
  if (!is_weighted) weight.assign(weight.size(), 1);
}

double Observations::cost(std::span<const double> dw) const {
  double sum = 0;
  for (std::size_t row = 0; row < dw.size(); ++row) sum += miss(row, dw[row]) * miss(row, dw[row]);
  return std::isnan(sum) ? kInfinity : sum;
}

double Observations::error(std::span<const double> dw) const {
  return cost(dw) / static_cast<double>(dw.size());
}

}  // namespace hebbline
