#include "rules/inputs/spike_sizes.hpp"

#include "core/fail.hpp"
#include "rules/inputs/supplier.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kPrefix = "stp_";
constexpr std::array kFrontEnd{
    common(choice("stp", "none|depressing|facilitating|tum2000_fac|vc5|sc5",
                  "short-term plasticity, which sizes each presynaptic spike")),
    common({"stp_u", kMissing, "", kPositiveFraction, "replaces its u", {0.01, 1}}),
    common({"stp_tau_rec", kMissing, "ms", kNotNegative, "its tau_rec", {0, 3000}}),
    common({"stp_tau_fac", kMissing, "ms", kNotNegative, "its tau_fac", {0, 3000}}),
    common({"stp_tau_inact", kMissing, "ms", kNotNegative, "its tau_inact", {0, 100}}),
};

const Rule& stp_rule() {
  static const Rule& stp = find_rule("stp");
  return stp;
}

Values front_end_values(std::span<const double> given) {
  static const std::vector<Values> presets = [] {
    std::vector<Values> made;
    for (std::size_t k = 0; k < stp_rule().presets.size(); ++k) {
      made.emplace_back(stp_rule(), format_value(kFrontEnd[0], {static_cast<double>(k + 1)}));
    }
    return made;
  }();
  Values values = presets.at(static_cast<std::size_t>(given[0]) - 1);
  for (std::size_t k = 1; k < kFrontEnd.size(); ++k) {
    if (std::isnan(given[k])) continue;
    values.set(stp_rule().index_of(kFrontEnd[k].name.substr(kPrefix.size())), {given[k]});
  }
  return values;
}

class SpikeSizes final : public Supplier {
 public:
  using Supplier::Supplier;

  void start(std::size_t lane, const Start& start) override {
    const std::size_t place = start.setup->rule->places.stp.value_or(0);
    front_->start(lane, {front_end_values(start.values.subspan(place)).numbers()});
    rule_->start(lane, start);
  }

  LaneSet play(const Events& events, LaneSet lanes) override {
    LaneSet playing = lanes;
    for (std::size_t row = 0; row < Events::kRows; ++row) {
      for_each_lane(playing, [&](std::size_t lane) {
        if (events.rows[lane] <= row) playing &= ~only_lane(lane);
      });
      if (playing == 0) break;
      sized_.gap_ms[row] = one_row_.gap_ms[0] = events.gap_ms[row];
      one_row_.pre[0] = events.pre[row];
      one_row_.rows.fill(1);
      front_->play_all(one_row_, playing);
      if ((events.pre[row] & playing) == 0) continue;
      front_->observe(playing, observed_);
      sizes_[row] = observed_.front();
    }
    sized_.pre = events.pre;
    sized_.post = events.post;
    sized_.rows = events.rows;
    sized_.site_mv = events.site_mv;
    sized_.size = sizes_.data();
    sized_.reward = events.reward;
    sized_.late_post = events.late_post;
    sized_.late_mv = events.late_mv;
    rule_->play_all(sized_, lanes);
    return lanes;
  }

  LaneSet skip_repeats(LaneSet lanes, const LaneRow& period_ms, const LaneRow& times) override {
    return skip_where(front_->skip_repeats(lanes, period_ms, times), lanes, period_ms, times);
  }

 private:
  Events one_row_{}, sized_{};
  std::array<LaneRow, Events::kRows> sizes_{};
  std::unique_ptr<Synapses> front_ = stp_rule().dynamics.front().make(lanes());
  std::vector<LaneRow> observed_{stp_rule().observables.size()};
};

}  // namespace

std::span<const Parameter> front_end_parameters() { return kFrontEnd; }

bool has_front_end(const Rule& rule, const Values& values) {
  if (!rule.places.stp) return false;
  const std::span<const double> given = values.numbers().subspan(*rule.places.stp);
  if (given[0] != 0) return true;
  for (std::size_t k = 1; k < kFrontEnd.size(); ++k) {
    if (std::isnan(given[k])) continue;
    fail("{} does nothing with stp=none. Add --set stp=PRESET, one of {}.", kFrontEnd[k].name,
         kFrontEnd[0].text.substr(kFrontEnd[0].text.find('|') + 1));
  }
  return false;
}

Dynamics with_spike_sizes(const Dynamics& dynamics) { return behind<SpikeSizes>(dynamics); }

}  // namespace hebbline
