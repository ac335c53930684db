#include <algorithm>
#include <cctype>
#include <cmath>
#include <tuple>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "export/notation.hpp"
#include "export/targets.hpp"

namespace hebbline::exporting {
namespace {

/// NMODL's functions and methods, NEURON's variables, words of the C++ that it is turned into, and
/// the names of this file's own.
constexpr std::string_view kTakenInNmodl =
    "t dt v area diam celsius flag secondorder usetable pi inf "
    "exp log log10 sqrt pow fabs abs floor ceil fmod sin cos tan sinh cosh tanh asin acos atan "
    "atan2 "
    "erf erfc gamma y0 y1 yn j0 j1 jn signal index time clock printf prterr assert error "
    "first_time "
    "f_flux b_flux romberg legendre invert stepforce schedule set_seed setseed boundary exprand "
    "gauss normrand poisrand poisson deflate expfit derivs spline hyperbol revhyperbol sigmoid "
    "revsigmoid harmonic squarewave sawtooth revsawtooth ramp pulse perpulse step perstep force "
    "threshold factorial at_time net_send net_move net_event euler runge heun adams gear newton "
    "simplex simeq seidel sparse cnexp derivimplicit clsoda after_cvode loc get_loc has_loc "
    "auto bool break case catch char class const continue default delete do double enum explicit "
    "export extern false float for friend goto inline int long namespace new nullptr operator "
    "private protected public register return short signed sizeof static struct switch template "
    "this throw true try typedef union unsigned using virtual void volatile while xor "
    "size std data get set type id next prev node prop modelname nil neuron container cache "
    "instant dw gap kind t_event states rng v_late v_past oldest slot pre_delay post_delay "
    "lookback "
    "on_pre on_post on_reward on_late_post catch_up where clip min max exprel exp_less_1 "
    "log_1_plus whole";

/// The steps of the line through which the voltage passes to become v_late.
constexpr int kLineSteps = 200;

struct Helper {
  std::string_view function, name, code;
};

constexpr auto kHelpers = std::to_array<Helper>({
    {"where", "where", "(c_, a_, b_) { if (c_) { where = a_ } else { where = b_ } }"},
    {"min", "min", "(a_, b_) { if (b_ < a_) { min = b_ } else { min = a_ } }"},
    {"max", "max", "(a_, b_) { if (a_ < b_) { max = b_ } else { max = a_ } }"},
    {"clip", "clip", R"((x_, a_, b_) {
    if (x_ < a_) { clip = a_ } else if (b_ < x_) { clip = b_ } else { clip = x_ }
})"},
    {"exprel", "exprel", R"((x_) {
    if (fabs(x_) < 1e-3) { exprel = 1 + x_*(1/2 + x_*(1/6 + x_/24)) } else { exprel = (exp(x_) - 1)/x_ }
})"},
    {"expm1", "exp_less_1", R"((x_) {
    if (fabs(x_) < 1) { exp_less_1 = 2*exp(x_/2)*sinh(x_/2) } else { exp_less_1 = exp(x_) - 1 }
})"},
    {"log1p", "log_1_plus", R"((x_) {
    if (1 + x_ == 1) { log_1_plus = x_ } else { log_1_plus = x_*log(1 + x_)/((1 + x_) - 1) }
})"},
    {"int", "whole", "(x_) { if (x_ < 0) { whole = ceil(x_) } else { whole = floor(x_) } }"},
});

class NmodlNotation final : public Notation {
 public:
  using Notation::Notation;

  [[nodiscard]] Text number(double value) const override {
    return Notation::number(std::clamp(value, -1e308, 1e308));
  }

 private:
  [[nodiscard]] std::string allowed(const std::string& name) const override {
    if (name.starts_with('_') || name.starts_with("nrn") || name.starts_with("hoc"))
      return "x" + name;
    if (is_among(name, "a_ b_ c_ x_")) return name + "_";
    // Keywords are in capitals, and a state x brings the names x0 and Dx with it. C has y0 and j0.
    const auto is_capital = [](unsigned char letter) { return std::isupper(letter) != 0; };
    const auto claims = [&](const Listing::Variable& state) {
      return !listing_.is_event_driven && (name == state.name + "0" || name == "D" + state.name);
    };
    const bool is_bessel = !listing_.is_event_driven && is_among(name, "y j");
    const bool is_taken = is_bessel || is_among(name, kTakenInNmodl) ||
                          (name.size() > 1 && std::all_of(name.begin(), name.end(), is_capital)) ||
                          std::any_of(listing_.variables.begin(), listing_.variables.end(), claims);
    return is_taken ? name + "_" : name;
  }

  Text mention(const Term& named) override {
    return {name(named) + (is_definition(named) ? "()" : "")};
  }

  Text input(std::string_view name) override {
    if (name == "rand()") return {"random_uniform(rng)"};
    if (name == "randn()") return {"random_normal(rng)"};
    return {std::string(name == "v_post" ? "v" : name)};
  }

  Text call(std::string_view function, const std::vector<Text>& arguments) override {
    const Text &first = arguments.front(), &last = arguments.back();
    if (function == "and") return infix(first, "&&", last, Text::both);
    if (function == "or") return infix(first, "||", last, Text::either);
    if (function == "not") return {"!" + first.within(Text::atom), Text::negation, true};
    if (function == "pow") return {fmt::format("pow({}, {})", first.text, last.text)};
    if (function == "erfc") return {fmt::format("1 - erf({})", first.text), Text::sum};
    if (function == "abs") return Notation::call("fabs", arguments);
    if (function.starts_with("arc")) {
      return Notation::call(fmt::format("a{}", function.substr(3)), arguments);
    }
    for (const Helper& helper : kHelpers) {
      if (helper.function == function) return Notation::call(helper.name, arguments);
    }
    return Notation::call(function, arguments);
  }

  [[nodiscard]] bool can_update() const override { return false; }
};

class NmodlWriter {
 public:
  explicit NmodlWriter(const Listing& listing) : listing_(listing), notation_(listing) {}

  std::string write() && {
    std::string text = heading(listing_, notes(), ":", true) + example();
    text += declarations();
    text += initial();
    text += derivative();
    text += net_receive();
    text += functions();
    const std::string_view code = std::string_view(text).substr(text.find("\nNEURON {"));
    std::string helpers;
    for (const Helper& helper : kHelpers) {
      if (code.find(fmt::format("{}(", helper.name)) == std::string_view::npos) continue;
      helpers += fmt::format("\nFUNCTION {}{}\n", helper.name, helper.code);
    }
    return text + helpers;
  }

 private:
  [[nodiscard]] bool looks_back() const { return !listing_.late_voltage.is_nothing(); }
  [[nodiscard]] bool is_state(const Listing::Variable& variable) const {
    return !listing_.is_event_driven && !variable.slope.is_nothing();
  }
  [[nodiscard]] std::string mechanism() const { return "hebbline_" + listing_.name; }

  std::vector<std::string> notes() {
    std::vector<std::string> notes{
        "The result is dw(), the fractional change in weight. " + listing_.when_to_read(),
        fmt::format("The mechanism passes no current. A NetCon of weight 1 brings presynaptic "
                    "spikes, and one of weight -1 postsynaptic spikes.{} Set their delays to 0 to "
                    "match Hebbline. Times are in ms and voltages in mV.",
                    listing_.has(equations::on_reward) ? " One of weight 0 brings rewards." : "")};
    if (!listing_.is_event_driven) {
      notes.emplace_back(
          "The equations are integrated at each step, so halve dt to check a result.");
    }
    if (!listing_.draws.empty()) notes.emplace_back("Its random numbers need NEURON 9.");
    for (std::string& note : notation_.renamings()) notes.push_back(std::move(note));
    return notes;
  }

  [[nodiscard]] std::string example() const {
    const double last_ms =
        510 + std::max(listing_.timing.pre_delay_ms, listing_.timing.post_delay_ms);
    return fmt::format(R"(:
: After nrnivmodl, ten pairs at 20 Hz with the postsynaptic spike 10 ms late:
:
:     from neuron import h
:     h.load_file("stdrun.hoc")
:     soma = h.Section()
:     synapse = h.{}(soma(0.5))
:     pre, post = h.NetCon(None, synapse), h.NetCon(None, synapse)
:     pre.weight[0], post.weight[0] = 1, -1
:     h.finitialize(-65)
:     for time in range(0, 500, 50):
:         pre.event(time)
:         post.event(time + 10)
:     h.continuerun({:.6g})
:     print("dw =", synapse.dw())
)",
                       mechanism(),
                       std::ceil(last_ms + (listing_.drifts() ? listing_.timing.tail_ms : 0)));
  }

  /// The parameters and the delays, as name, value and remark.
  std::vector<std::tuple<std::string, double, std::string>> parameters() {
    std::vector<std::tuple<std::string, double, std::string>> all;
    for (const auto& [written, slot] : listing_.parameters) {
      all.emplace_back(notation_.name(slot), written.value, remark(written, true));
    }
    all.emplace_back("pre_delay", listing_.timing.pre_delay_ms, "ms");
    all.emplace_back("post_delay", listing_.timing.post_delay_ms, "ms");
    if (looks_back() || listing_.has(equations::on_late_post)) {
      all.emplace_back("lookback", listing_.timing.lookback_ms, "ms");
    }
    return all;
  }

  /// NEURON keeps six digits of a default.
  static std::string six_digits(double value) {
    return fmt::format("{:.6g}", std::clamp(value, -1e308, 1e308));
  }

  std::string declarations() {
    std::string ranges, defaults, assigned, states;
    for (const auto& [name, value, about] : parameters()) {
      ranges += fmt::format("    RANGE {}\n", name);
      defaults += fmt::format("    {} = {}{}\n", name, six_digits(value),
                              about.empty() ? "" : "  : " + about);
    }
    for (const Listing::Variable& each : listing_.variables) {
      (is_state(each) ? states : assigned) += fmt::format("    {}\n", notation_.name(each.value));
      if (!is_state(each)) ranges += fmt::format("    RANGE {}\n", notation_.name(each.value));
    }
    if (!listing_.draws.empty()) ranges += "    RANDOM rng\n";
    if (!listing_.catch_up.empty()) assigned += "    t_event\n";
    if (looks_back() || !listing_.voltage.is_nothing()) assigned += "    v (mV)\n";
    if (looks_back())
      assigned += fmt::format("    v_late\n    v_past[{}]\n    oldest\n", kLineSteps);
    return fmt::format("\nNEURON {{\n    POINT_PROCESS {}\n{}}}\n\nPARAMETER {{\n{}}}\n{}{}",
                       mechanism(), ranges, defaults, block("ASSIGNED", assigned),
                       block("STATE", states));
  }

  static std::string block(std::string_view opening, const std::string& lines) {
    return lines.empty() ? "" : fmt::format("\n{} {{\n{}}}\n", opening, lines);
  }

  std::string initial() {
    std::string lines;
    for (const auto& [name, value, about] : parameters()) {
      if (std::isinf(value) || parse_number(six_digits(value)) == value) continue;
      if (lines.empty())
        lines = "    : NEURON keeps six digits of a default. These restore the rest.\n";
      lines += fmt::format("    if ({0} == {1}) {{ {0} = {2} }}\n", name, six_digits(value), value);
    }
    for (const Listing::Variable& each : listing_.variables) {
      lines += fmt::format("    {}\n", notation_.statement({{each.name, each.value}, each.start}));
    }
    if (!listing_.catch_up.empty()) lines += "    t_event = t\n";
    if (looks_back()) {
      lines += fmt::format("    FROM slot = 0 TO {} {{ v_past[slot] = v }}\n", kLineSteps - 1);
      lines += "    v_late = v\n    oldest = 0\n    net_send(0, 5)\n";
    }
    return block("INITIAL", lines);
  }

  std::string derivative() {
    std::string lines;
    for (const Listing::Variable& each : listing_.variables) {
      if (!is_state(each)) continue;
      lines += fmt::format("    {}' = {}\n", notation_.name(each.value),
                           notation_.expression(each.slope).text);
    }
    if (lines.empty()) return {};
    return "\nBREAKPOINT { SOLVE states METHOD derivimplicit }\n" +
           block("DERIVATIVE states", lines);
  }

  static std::string_view procedure_of(Event event) { return equations::kHandlerKeys.at(event); }

  [[nodiscard]] std::string net_receive() const {
    using namespace equations;
    const bool post_first = listing_.timing.post_first;
    std::string text = R"(
: NEURON takes events at equal times as they were queued. A little more delay puts them in order.
FUNCTION instant() { instant = 1e-11 + 2e-15*t }

NET_RECEIVE(kind) {
    if (flag == 0) {
)";
    const auto send = [&](Event event, std::string_view test, std::string_view delay, int place) {
      if (!listing_.has(event)) return;
      const std::string tie = place == 0 ? "" : fmt::format(" + {}*instant()", place);
      text += fmt::format("        if (kind {} 0) {{ net_send({}{}, {}) }}\n", test, delay, tie,
                          event + 1);
    };
    send(on_pre, ">", "pre_delay", post_first ? 1 : 0);
    send(on_post, "<", "post_delay", post_first ? 0 : 1);
    send(on_reward, "==", "0", 2);
    send(on_late_post, "<", "post_delay + lookback", 3);
    text += "    }\n";
    for (const Event event : kEvents) {
      if (!listing_.has(event)) continue;
      text += fmt::format("    if (flag == {}) {{ {}() }}\n", event + 1, procedure_of(event));
    }
    if (looks_back()) {
      text += fmt::format(R"(    if (flag == 5) {{
        : The voltage passes round a ring of {0} values.
        v_late = v_past[oldest]
        v_past[oldest] = v
        oldest = fmod(oldest + 1, {0})
        net_send(lookback/{0}, 5)
    }}
)",
                          kLineSteps);
    }
    return text + "}\n";
  }

  std::string handler(Event event) {
    std::set<std::string> locals;
    std::string lines = listing_.catch_up.empty() ? "" : "    catch_up()\n";
    for (const Statement& each : listing_.handlers.at(event)) {
      locals.insert(notation_.name(each.target.value));
      lines += fmt::format("    {}\n", notation_.statement(each));
    }
    for (const Listing::Variable& each : listing_.variables)
      locals.erase(notation_.name(each.value));
    if (!locals.empty()) {
      lines.insert(0,
                   fmt::format("    LOCAL {}\n", join(std::vector(locals.begin(), locals.end()))));
    }
    return block(fmt::format("PROCEDURE {}()", procedure_of(event)), lines);
  }

  std::string functions() {
    std::string text;
    for (const Event event : equations::kEvents) {
      if (listing_.has(event)) text += handler(event);
    }
    if (!listing_.catch_up.empty()) {
      std::string lines = "    LOCAL gap\n    gap = t - t_event\n    t_event = t\n";
      for (const Statement& each : listing_.catch_up)
        lines += "    " + notation_.statement(each) + "\n";
      text += block("PROCEDURE catch_up()", lines);
    }
    const bool is_behind = listing_.drifts() && !listing_.catch_up.empty();
    text +=
        block("FUNCTION dw()", fmt::format("{}    dw = {}\n", is_behind ? "    catch_up()\n" : "",
                                           notation_.expression(listing_.dw).text));
    if (!listing_.definitions.empty()) text += "\n";
    for (const Named& each : listing_.definitions) {
      text += fmt::format("FUNCTION {0}() {{ {0} = {1} }}\n", notation_.name(each.value),
                          notation_.body(each).text);
    }
    return text;
  }

  const Listing& listing_;
  NmodlNotation notation_;
};

}  // namespace

std::string to_nmodl(const Listing& listing) {
  if (!listing.noises.empty()) {
    fail(
        "{} cannot be exported to NMODL, whose methods do not integrate white noise. Export it to "
        "brian2, or without the noise.",
        listing.label);
  }
  return NmodlWriter(listing).write();
}

}  // namespace hebbline::exporting
