#pragma once

#include "rules/rule.hpp"

namespace hebbline {

/// Stands before a rule's block and adds an input to the events, so that no cell or analysis has
/// to.
class Supplier : public Synapses {
 public:
  explicit Supplier(std::unique_ptr<Synapses> rule) : rule_(std::move(rule)) {}

  [[nodiscard]] std::size_t lanes() const final { return rule_->lanes(); }
  void read_weights(LaneSet lanes, LaneRow& dw) const final { rule_->read_weights(lanes, dw); }
  void read_results(LaneSet lanes, LaneRow& dw) const final { rule_->read_results(lanes, dw); }
  void observe(LaneSet lanes, std::span<LaneRow> quantities) const final {
    rule_->observe(lanes, quantities);
  }

 protected:
  /// The rule skips only where the input is `steady`, but takes note of its state in every lane.
  LaneSet skip_where(LaneSet steady, LaneSet lanes, const LaneRow& period_ms,
                     const LaneRow& repeats) {
    LaneRow times = repeats;
    for_each_lane(lanes & ~steady, [&](std::size_t lane) { times[lane] = 0; });
    return rule_->skip_repeats(lanes, period_ms, times) & steady;
  }

  std::unique_ptr<Synapses> rule_;
};

template <class Kind>
Dynamics behind(const Dynamics& dynamics) {
  Dynamics supplied = dynamics;
  supplied.make = [make = dynamics.make](std::size_t lanes) -> std::unique_ptr<Synapses> {
    return std::make_unique<Kind>(make(lanes));
  };
  return supplied;
}

}  // namespace hebbline
