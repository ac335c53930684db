#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "export/notation.hpp"
#include "export/targets.hpp"
#include "rules/equations/constants.hpp"

namespace hebbline::exporting {
namespace {

using equations::on_late_post;
using equations::on_post;
using equations::on_pre;
using equations::on_reward;

/// Python's and C++'s keywords, and Brian2's own names, functions, short units and attributes.
constexpr std::string_view kTakenInBrian =
    "False None True as assert async await break class continue def del elif except finally for "
    "from global import in is lambda nonlocal pass raise return try while with yield auto bool "
    "case "
    "catch char const default delete do double enum explicit export extern float friend goto "
    "inline "
    "int long namespace new operator private protected public register short signed sizeof static "
    "struct switch template this throw typedef union unsigned using virtual void volatile xor "
    "t dt i j e N pi inf xi delay lastupdate lastspike not_refractory t_in_timesteps N_incoming "
    "N_outgoing multisynaptic_index v_late gap "
    "exp log log10 log1p expm1 exprel sqrt abs sign clip floor ceil sin cos tan sinh cosh tanh "
    "arcsin arccos arctan rand randn poisson timestep "
    "cm mm um cm2 cm3 mm2 mm3 um2 um3 meter metre gram kilogram kelvin mole mol liter litre joule "
    "watt coulomb pascal newton ampere "
    "name when order active clock source target pre post late effect events variables equations "
    "connect namespace id dtype group subgroup";

constexpr equations::ByEvent<std::string_view> kPathways{"pre", "post", "reward", "late"};

class BrianNotation final : public Notation {
 public:
  using Notation::Notation;

  /// Added to the synapse's own variables, where a reward's pathway reaches them from outside.
  std::string_view suffix;
  /// Brian2 handles the events at t once it has stepped the equations to t + dt.
  bool is_after_step = false;
  /// The locals that stand for definitions in a handler, by node.
  std::map<std::uint32_t, std::string> stand_ins;

  Text as_number(const Text& text) override {
    return text.is_truth ? Text{"int(" + text.text + ")"} : text;
  }

 private:
  [[nodiscard]] std::string allowed(const std::string& name) const override {
    if (name.starts_with('_')) return "x" + name;
    if (name.starts_with("xi_") || name.starts_with("v_past")) return "my_" + name;
    for (const std::string_view end : {"_pre", "_post"}) {
      if (name.ends_with(end))
        return name.substr(0, name.size() - end.size()).append(end.substr(1));
    }
    return is_among(name, kTakenInBrian) || equations::unit_constant(name) ? name + "_" : name;
  }

  Text mention(const Term& named) override {
    if (stand_ins.contains(named.id)) return {stand_ins.at(named.id)};
    const auto is_it = [&](const Listing::Variable& each) { return each.value.is(named); };
    const bool is_own = is_definition(named) ||
                        std::any_of(listing_.variables.begin(), listing_.variables.end(), is_it);
    return {fmt::format("{}{}", name(named), is_own ? suffix : "")};
  }

  Text input(std::string_view name) override {
    if (name == "v_post" && !suffix.empty()) {
      fail(
          "{} cannot be exported to Brian2: there a reward does not reach the neuron's voltage. "
          "Keep v_post in a variable, and read that in on_reward.",
          listing_.label);
    }
    if (name == "t") return {is_after_step ? "(t + dt)/ms" : "t/ms", Text::product};
    if (name == "v_post") return {"v_post/mV", Text::product};
    if (name == "v_late") return {fmt::format("v_late{}", suffix)};
    if (name == "gap") return {fmt::format("(t - lastupdate{})/ms", suffix), Text::product};
    if (name.starts_with("xi")) return {fmt::format("{}*ms**0.5", name), Text::product};
    return {std::string(name)};
  }

  Text call(std::string_view function, const std::vector<Text>& arguments) override {
    if (function.starts_with("erf")) {
      fail(
          "{} cannot be exported to Brian2, which has no function {}. Write it with tanh or a "
          "sigmoid.",
          listing_.label, function);
    }
    const Text &first = arguments.front(), &last = arguments.back();
    if (function == "min") return Notation::call("clip", {first, number(-kInfinity), last});
    if (function == "max") return Notation::call("clip", {first, last, number(kInfinity)});
    if (function != "where") return Notation::call(function, arguments);
    const Text yes = infix(as_number(first), "*", arguments[1], Text::product);
    const Text no = infix(as_number(call("not", {first})), "*", last, Text::product);
    return last.text == "0" ? yes : arguments[1].text == "0" ? no : infix(yes, "+", no, Text::sum);
  }
};

class BrianWriter {
 public:
  explicit BrianWriter(const Listing& listing) : listing_(listing), notation_(listing) {}

  std::string write() && {
    std::string text = parameters();
    text += model();
    for (const Event event : equations::kEvents) text += handler(event);
    const bool has_choices = text.find("int(not ") != std::string::npos;
    text += starts();
    text += maker();
    text += reader();
    text += example();
    return heading(listing_, notes(has_choices), "#") + "\nimport brian2\nfrom brian2 import ms\n" +
           text;
  }

 private:
  /// Brian2 solves plain relaxations between events by itself. Others are solved in the handlers.
  [[nodiscard]] bool catches_up() const {
    return !listing_.catch_up.empty() && !listing_.only_relaxes;
  }
  [[nodiscard]] bool looks_back() const { return !listing_.late_voltage.is_nothing(); }
  [[nodiscard]] bool reads_voltage() const {
    return looks_back() || !listing_.voltage.is_nothing();
  }

  std::vector<std::string> notes(bool has_choices) {
    std::vector<std::string> notes{
        "The result is dw, the fractional change in weight, which weight_change returns. " +
            listing_.when_to_read(),
        "Variables and parameters are plain numbers, with times in ms and voltages in mV. Brian2 "
        "moves spikes down to its time grid and rounds delays to it."};
    if (!listing_.is_event_driven) {
      notes.emplace_back(
          "The equations are integrated at each step, so halve dt to check a result.");
    }
    if (reads_voltage()) notes.emplace_back("The target needs a variable v, in volts.");
    if (has_choices) {
      notes.emplace_back("Brian2 works out both sides of a condition, so both must be finite.");
    }
    for (std::string& note : notation_.renamings()) notes.push_back(std::move(note));
    return notes;
  }

  std::string parameters() {
    std::string text = "\nPARAMETERS = {\n";
    for (const auto& [written, slot] : listing_.parameters) {
      std::string value = notation_.number(written.value).text;
      if (value.find_first_of(".ei") == std::string::npos) value += ".0";
      const std::string about = remark(written);
      text += fmt::format("    \"{}\": {},{}\n", notation_.name(slot),
                          value.ends_with("inf") ? "float(\"" + value + "\")" : value,
                          about.empty() ? "" : "  # " + about);
    }
    std::vector<std::string> delays;
    for (const Event event : {on_pre, on_post, on_late_post}) {
      if (!listing_.has(event) || listing_.delay_ms(event) == 0) continue;
      delays.push_back(
          fmt::format("\"{}\": {} * ms", kPathways.at(event), listing_.delay_ms(event)));
    }
    return text + fmt::format("}}\nDELAYS = {{{}}}\n", join(delays));
  }

  [[nodiscard]] static bool needs(const Term& root, const Term& part) {
    const std::vector<Term> cone = root.graph->cone(root);
    return std::any_of(cone.begin(), cone.end(), [&](const Term& each) { return each.is(part); });
  }

  [[nodiscard]] bool is_in_model(const Term& definition) const {
    const auto reads_it = [&](const Listing::Variable& each) {
      return needs(each.slope, definition);
    };
    return definition->is_fixed || needs(listing_.dw, definition) ||
           std::any_of(listing_.variables.begin(), listing_.variables.end(), reads_it);
  }

  /// In a handler, Brian2's subexpressions see the variables as they were before it. So each
  /// statement follows locals for the definitions that it reads.
  std::string statements(const std::vector<Statement>& handler) {
    std::string lines;
    std::vector<Term> fresh;
    for (const Statement& statement : handler) {
      for (const Term& term : listing_.graph->cone(statement.value)) {
        const auto& all = listing_.definitions;
        const auto named = std::find_if(all.begin(), all.end(),
                                        [&](const Named& each) { return each.value.is(term); });
        const auto is_it = [&](const Term& each) { return each.is(term); };
        if (named == all.end() || term->is_fixed || std::any_of(fresh.begin(), fresh.end(), is_it))
          continue;
        const std::string& name = notation_.name(term);
        const std::string local = is_in_model(term) ? notation_.spare_name(name + "_") : name;
        lines += fmt::format("{} = {}\n", local, notation_.body(*named).text);
        notation_.stand_ins[term.id] = local;
        locals_.insert(local);
        fresh.push_back(term);
      }
      lines += notation_.statement(statement) + "\n";
      const Term& changed = statement.target.value;
      if (changed->reads == 0) locals_.insert(notation_.name(changed));
      std::erase_if(fresh, [&](const Term& each) { return (each->reads & changed->reads) != 0; });
    }
    notation_.stand_ins.clear();
    return lines;
  }

  std::string model() {
    std::string text = "\nMODEL = \"\"\"\n";
    for (const Listing::Variable& each : listing_.variables) {
      const std::string& name = notation_.name(each.value);
      text += each.slope.is_nothing() || catches_up()
                  ? name + " : 1\n"
                  : fmt::format("d{}/dt = {}/ms : 1 ({}-driven)\n", name,
                                notation_.expression(each.slope).within(Text::product),
                                listing_.is_event_driven ? "event" : "clock");
    }
    if (catches_up()) text += "lastupdate : second\n";
    for (const Named& each : listing_.definitions) {
      if (!is_in_model(each.value)) continue;
      text += fmt::format("{} = {} : 1\n", notation_.name(each.value), notation_.body(each).text);
    }
    return text + fmt::format("dw = {} : 1\n\"\"\"\n", notation_.expression(listing_.dw).text);
  }

  std::string handler(Event event) {
    if (!listing_.has(event)) return {};
    notation_.is_after_step = !listing_.is_event_driven;
    notation_.suffix = event == on_reward ? "_post" : "";
    std::string lines;
    if (catches_up() || (event == on_reward && !listing_.catch_up.empty())) {
      for (const Statement& each : listing_.catch_up) lines += notation_.statement(each) + "\n";
      lines += fmt::format("lastupdate{} = t\n", notation_.suffix);
    }
    lines += statements(listing_.handlers.at(event));
    notation_.suffix = "";
    notation_.is_after_step = false;
    return fmt::format("{} = \"\"\"\n{}\"\"\"\n", constant_of(event), lines);
  }

  static std::string_view constant_of(Event event) {
    return equations::ByEvent<std::string_view>{"ON_PRE", "ON_POST", "ON_REWARD", "ON_LATE_POST"}
        .at(event);
  }

  std::string starts() {
    std::vector<std::string> values;
    for (const Listing::Variable& each : listing_.variables) {
      const std::string start = notation_.expression(each.start).text;
      if (start == "0") continue;
      values.push_back(fmt::format("\"{}\": \"{}\"", notation_.name(each.value), start));
    }
    return fmt::format("START = {{{}}}\n", join(values));
  }

  std::string pathways(std::initializer_list<Event> events) const {
    std::vector<std::string> entries;
    for (const Event event : events) {
      if (!listing_.has(event)) continue;
      entries.push_back(fmt::format("\"{}\": {}", kPathways.at(event), constant_of(event)));
    }
    return fmt::format("{{{}}}", join(entries));
  }

  std::string maker() {
    std::string before, after;
    if (looks_back()) {
      before = fmt::format(
          R"(    # The voltage passes down a line of variables, one for each step of the delay.
    steps = max(round(float({} * ms / brian2.defaultclock.dt)), 1)
    line = ["v_late", *(f"v_past{{k}}" for k in range(steps))]
    model = MODEL + "".join(f"{{name}} : 1\n" for name in line)
)",
          listing_.timing.lookback_ms);
      after = R"(    moves = zip(line, [*line[1:], "v_post/mV"])
    synapses.run_regularly("\n".join(f"{old} = {new}" for old, new in moves))
    synapses.set_states(dict.fromkeys(line, "v_post/mV"))
)";
    }
    if (listing_.timing.post_first && listing_.has(on_post)) {
      after += "    synapses.post.order = -2  # at equal times, the postsynaptic spike is first\n";
    }
    std::string text = fmt::format(
        R"(

def plastic_synapses(source, target, effect=None, **connect):
    """Connects two groups, with the arguments of Synapses.connect.

    `effect` is what a spike does to the target, such as "g_post += (1 + dw)*nS". It acts without
    delay, unless synapses.effect.delay is set.
    """
    shadowed = sorted({{*PARAMETERS{locals}}} & set(target.variables))
    if shadowed:
        raise ValueError(f"the target has variables named {{shadowed}} too. Rename one or the other.")
{before}    synapses = brian2.Synapses(
        source,
        target,
        {model},
        on_pre={pre} | ({{"effect": effect}} if effect else {{}}),
        on_post={post},
        delay=DELAYS,
        namespace=dict(PARAMETERS),{method}
    )
    synapses.connect(**connect)
    synapses.set_states(START)
    if effect:
        synapses.effect.order = -3
{after}    return synapses
)",
        fmt::arg("before", before), fmt::arg("after", after), fmt::arg("locals", locals()),
        fmt::arg("model", looks_back() ? "model" : "MODEL"), fmt::arg("pre", pathways({on_pre})),
        fmt::arg("post", pathways({on_post, on_late_post})),
        fmt::arg("method", listing_.is_event_driven  ? ""
                           : listing_.noises.empty() ? "\n        method=\"rk4\","
                                                     : "\n        method=\"heun\","));
    if (!listing_.has(on_reward)) return text;
    return text + R"(

def reward_pathway(rewards, synapses):
    """Makes each spike of the group `rewards` a reward for all the synapses.

    Brian2 warns that the order of execution may matter here. It does not.
    """
    pathway = brian2.Synapses(rewards, synapses, on_pre=ON_REWARD, namespace=synapses.namespace)
    pathway.connect()
    pathway.pre.order = 2
    return pathway
)";
  }

  [[nodiscard]] std::string locals() const {
    std::string text;
    for (const std::string& name : locals_) text += fmt::format(", \"{}\"", name);
    return text;
  }

  std::string reader() {
    std::string lines;
    if (listing_.drifts() && listing_.is_event_driven) {
      lines = "    # The traces were last brought up to date at an event.\n";
      for (const Statement& each : listing_.catch_up) {
        lines += fmt::format("    synapses.{} = \"{}\"\n", notation_.name(each.target.value),
                             notation_.expression(each.value).text);
      }
      lines += "    synapses.lastupdate = \"t\"\n";
    }
    return fmt::format(R"(

def weight_change(synapses):
    """The dw of each synapse, now."""
{}    return synapses.dw[:]
)",
                       lines);
  }

  [[nodiscard]] std::string example() const {
    const bool has_rewards = listing_.has(on_reward);
    const double last_ms = 510 + std::max(listing_.delay_ms(on_pre), listing_.delay_ms(on_post));
    return fmt::format(
        R"(

if __name__ == "__main__":
    # Ten pairs at 20 Hz, with the postsynaptic spike 10 ms late.
    times = range(0, 500, 50)
    pre = brian2.SpikeGeneratorGroup(1, [0] * 10, [time * ms for time in times])
{}    synapses = plastic_synapses(pre, post)
{}    brian2.Network({}).run({:.6g} * ms)
    print("dw =", weight_change(synapses)[0])
)",
        reads_voltage()
            ? R"(    spikes = "timestep(t, dt) % timestep(50*ms, dt) == timestep(10*ms, dt) and t < 500*ms"
    post = brian2.NeuronGroup(1, "dv/dt = (-65*mV - v)/(3*ms) : volt", "exact", threshold=spikes, reset="v = 30*mV")
    post.v = "-65*mV"
)"
            : "    post = brian2.SpikeGeneratorGroup(1, [0] * 10, [(time + 10) * ms for time in "
              "times])\n",
        has_rewards ? R"(    rewards = brian2.SpikeGeneratorGroup(1, [0], [500 * ms])
    pathway = reward_pathway(rewards, synapses)
)"
                    : "",
        has_rewards ? "pre, post, synapses, rewards, pathway" : "pre, post, synapses",
        std::ceil(last_ms + (listing_.drifts() ? listing_.timing.tail_ms : 0)));
  }

  const Listing& listing_;
  BrianNotation notation_;
  /// The names that handlers use for a moment, which would change a variable of the target.
  std::set<std::string> locals_;
};

}  // namespace

std::string to_brian2(const Listing& listing) { return BrianWriter(listing).write(); }

}  // namespace hebbline::exporting
