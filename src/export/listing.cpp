#include "export/listing.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "export/specialiser.hpp"

namespace hebbline::exporting {
namespace {

using equations::Assignment;
using equations::kEvents;
using equations::Op;

std::string plain_word(std::string_view text) {
  std::string word(text.substr(0, 40));
  const auto is_odd = [](unsigned char letter) {
    return letter > 127 || std::isalnum(letter) == 0;
  };
  std::replace_if(word.begin(), word.end(), is_odd, '_');
  return word;
}

class Lister {
 public:
  Lister(const ChosenRule& chosen, const Form& form, const RuleSetup& setup, bool reads_target)
      : form_(form),
        system_(equations::read_system(form.definition, graph_)),
        specialise_(system_, parameter_values(), inputs(setup, reads_target)) {
    listing_.label = chosen.shown();
    listing_.name = plain_word(chosen.rule->name);
    listing_.title = chosen.rule->title;
    listing_.citation = chosen.rule->citation;
    listing_.timing = setup.timing;
    listing_.knows_tail = form.is_built_in || system_.tail_ms.has_value();
    listing_.notes = listing_.warnings = form.warnings;
  }

  Listing list() && {
    listing_.dw = specialise_(system_.dw);
    list_variables();
    for (const Event event : kEvents) list_handler(event);
    for (const Named& each : system_.definitions) {
      listing_.definitions.push_back({each.name, specialise_(each.value), each.unit});
    }
    keep_what_is_needed();
    solve_between_events();
    return std::move(listing_);
  }

 private:
  [[nodiscard]] std::vector<double> parameter_values() const {
    std::vector<double> values;
    for (const auto& parameter : form_.definition.parameters) values.push_back(parameter.value);
    return values;
  }

  Term input(std::string_view name) {
    for (const equations::Variable& variable : system_.variables) {
      if (variable.is_input && variable.name == name) return variable.value;
    }
    return graph_.changing_slot();
  }

  std::vector<Assignment> inputs(const RuleSetup& setup, bool reads_target) {
    listing_.clock = input(equations::kClockName);
    listing_.voltage = input(equations::kVoltageNames[0]);
    listing_.late_voltage = input(equations::kVoltageNames[1]);
    const bool is_clamped = !std::isnan(setup.clamp_mv);
    const bool is_supplied = is_clamped || reads_target || !form_.is_built_in;
    const Term voltage = is_clamped ? graph_.number(setup.clamp_mv) : listing_.voltage;
    std::vector<Assignment> replaced{{system_.size, graph_.number(1)},
                                     {system_.in_cell(), graph_.number(is_supplied ? 1 : 0)},
                                     {system_.site_mv, voltage},
                                     {listing_.voltage, voltage}};
    if (is_clamped || setup.timing.lookback_ms == 0) {
      replaced.push_back({listing_.late_voltage, voltage});
    }
    return replaced;
  }

  /// Each draw gets a name, so that printing cannot make two of it.
  Named name_draw(const equations::RandomTerm& draw, Term& source) {
    source = graph_.changing_slot();
    listing_.draws.push_back({source, draw.is_normal});
    return {fmt::format("draw{}", listing_.draws.size()), draw.slot};
  }

  void list_variables() {
    for (const equations::RandomTerm& draw : system_.start_draws) {
      Term source;
      const Named named = name_draw(draw, source);
      listing_.variables.push_back({named.name, named.value, source, graph_.nothing()});
    }
    for (const equations::Variable& variable : system_.variables) {
      if (variable.is_input) continue;
      Term slope = variable.slope;
      for (const auto& [noise, gain] : variable.noise) slope = slope + gain * noise;
      slope = specialise_(slope);
      listing_.variables.push_back({variable.name, variable.value, specialise_(variable.start),
                                    slope.is(graph_.number(0)) ? graph_.nothing() : slope});
    }
  }

  void list_handler(Event event) {
    std::vector<Statement>& handler = listing_.handlers.at(event);
    for (const equations::RandomTerm& draw : system_.draws.at(event)) {
      Term source;
      const Named named = name_draw(draw, source);
      handler.push_back({named, source});
    }
    for (const Statement& statement : system_.statements.at(event)) {
      const Term value = specialise_(statement.value);
      if (!value.is(statement.target.value)) handler.push_back({statement.target, value});
    }
  }

  /// What dw depends on; in a rule file, every variable too.
  std::set<std::uint32_t> needed() {
    std::set<std::uint32_t> ids;
    const auto need = [&](const Term& root) {
      if (ids.contains(root.id)) return;
      for (const Term& term : graph_.cone(root)) ids.insert(term.id);
    };
    need(listing_.dw);
    for (std::size_t before = 0; before != ids.size();) {
      before = ids.size();
      for (const Listing::Variable& variable : listing_.variables) {
        if (form_.is_built_in && !ids.contains(variable.value.id)) continue;
        for (const Term& root : {variable.value, variable.start, variable.slope}) need(root);
      }
      for (const std::vector<Statement>& handler : listing_.handlers) {
        for (const Statement& statement : handler) {
          if (ids.contains(statement.target.value.id)) need(statement.value);
        }
      }
    }
    return ids;
  }

  void keep_what_is_needed() {
    const std::set<std::uint32_t> ids = needed();
    const auto is_idle = [&](const auto& each) { return !ids.contains(each.value.id); };
    std::erase_if(listing_.variables, is_idle);
    for (std::vector<Statement>& handler : listing_.handlers) {
      std::erase_if(handler, [&](const Statement& each) { return is_idle(each.target); });
    }
    std::set<std::uint32_t> named;
    std::erase_if(listing_.definitions, [&](const Named& each) {
      return is_idle(each) || each.value->arity() == 0 || !named.insert(each.value.id).second;
    });
    std::sort(listing_.definitions.begin(), listing_.definitions.end(),
              [](const Named& a, const Named& b) { return a.value.id < b.value.id; });
    listing_.noises = system_.noises;
    std::erase_if(listing_.noises, is_idle);
    std::erase_if(listing_.draws, [&](const auto& each) { return !ids.contains(each.slot.id); });
    for (Term* const each : {&listing_.clock, &listing_.voltage, &listing_.late_voltage}) {
      if (!ids.contains(each->id)) *each = graph_.nothing();
    }

    std::vector<std::string> deciding;
    for (std::size_t k = 0; k < system_.parameters.size(); ++k) {
      const equations::WrittenParameter& written = form_.definition.parameters[k];
      if (!ids.contains(system_.parameters[k].id)) continue;
      listing_.parameters.push_back({written, system_.parameters[k]});
      if (!specialise_.deciding_parameters().contains(k)) continue;
      deciding.push_back(written.name);
      listing_.parameters.back().written.fit = {};
    }
    if (!deciding.empty()) {
      listing_.notes.push_back(fmt::format(
          "The equations were simplified for the values of {}. To change those, export again.",
          join(deciding)));
    }
    if (!form_.is_built_in && !listing_.clock.is_nothing()) {
      listing_.notes.emplace_back("Here t counts from 0; in Hebbline, from the first spike.");
    }
  }

  void solve_between_events() {
    equations::Variables moving =
        listing_.clock->reads | listing_.voltage->reads | listing_.late_voltage->reads;
    for (const Listing::Variable& each : listing_.variables) {
      if (!each.slope.is_nothing()) moving |= each.value->reads;
    }
    const auto is_exact = [&](const Listing::Variable& each) {
      return (each.slope->reads & moving & ~each.value->reads) == 0 &&
             graph_.is_linear(each.slope, each.value);
    };
    listing_.gap = graph_.changing_slot();
    listing_.is_event_driven =
        listing_.noises.empty() &&
        std::all_of(listing_.variables.begin(), listing_.variables.end(), is_exact);
    for (const Listing::Variable& each : listing_.variables) {
      if (!listing_.is_event_driven || each.slope.is_nothing()) continue;
      listing_.catch_up.push_back({{each.name, each.value}, after_gap(each.value, each.slope)});
    }
  }

  /// The solution as one would write it by hand, where the slope is (level - x)/tau.
  Term after_gap(const Term& x, const Term& slope) {
    const Term& gap = listing_.gap;
    const Term distance = slope.operand(0);
    if (slope->op == Op::divide && slope.operand(1)->is_fixed &&
        graph_.derivative(distance, x).is(graph_.number(-1))) {
      const Term kept = apply(Op::exp, -gap / slope.operand(1));
      return distance.is(-x) ? x * kept : x + distance * (1 - kept);
    }
    listing_.only_relaxes = false;
    const Term rate = graph_.derivative(slope, x);
    return rate.is_nothing() ? x + slope * gap : x + slope * gap * equations::exprel(rate * gap);
  }

  const Form& form_;
  Listing listing_ = [] {
    Listing made;
    made.graph = std::make_unique<equations::Graph>();
    return made;
  }();
  equations::Graph& graph_ = *listing_.graph;
  equations::System system_;
  Specialiser specialise_;
};

}  // namespace

double Listing::delay_ms(Event event) const {
  if (event == equations::on_reward) return 0;
  if (event == equations::on_pre) return timing.pre_delay_ms;
  return timing.post_delay_ms + (event == equations::on_post ? 0 : timing.lookback_ms);
}

bool Listing::drifts() const {
  return std::any_of(variables.begin(), variables.end(), [&](const Variable& each) {
    return !each.slope.is_nothing() && (dw->reads & each.value->reads) != 0;
  });
}

std::string Listing::when_to_read() const {
  if (!drifts()) return "It changes only at events.";
  if (!knows_tail) return "It goes on changing after the last event, so run on until it stops.";
  return fmt::format(
      "It goes on changing between events. Hebbline reads it {:.6g} ms after the last.",
      timing.tail_ms);
}

Listing listing_of(const ChosenRule& chosen, bool reads_target) {
  const RuleSetup setup(*chosen.rule, chosen.values);
  try {
    const Form form = form_of(chosen);
    return Lister(chosen, form, setup, reads_target).list();
  } catch (const equations::Graph::TooLarge&) {
    fail("{}: the equations are too large to export. Use fewer or shorter ones.", chosen.label);
  }
}

}  // namespace hebbline::exporting
