#include "engine/options.hpp"

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

/// Numbers and flags are checked like parameters, under the name of their flag.
double checked_number(const Option& option, std::string_view text) {
  const std::string flag = flag_of(option.name);
  Parameter parameter{.name = flag, .range = option.range};
  if (option.kind == Option::Kind::count) parameter.kind = Parameter::Kind::count;
  if (option.kind == Option::Kind::flag) parameter = toggle(flag, false, "");
  return parse_value(parameter, text).number;
}

void check_fields(const Command& command, const Experiment& experiment) {
  const auto refuse = [&](bool taken, bool empty, std::string_view what) {
    if (!taken && !empty) fail("{} takes no {}. Leave that out.", command.name, what);
  };
  refuse(command.takes.rules, experiment.rules.empty(), "rule");
  refuse(command.takes.source, experiment.protocol.empty(), "protocol");
  refuse(command.takes.source, experiment.cell.empty(), "cell");
  refuse(command.takes.source, experiment.schedule.empty(), "schedule");
  refuse(command.takes.settings, experiment.settings.empty(), "settings");
  refuse(command.takes.sweeps, experiment.sweeps.empty(), "sweep");
  if (experiment.trials && (*experiment.trials < 1 || *experiment.trials > limits::kTrials)) {
    fail("--trials={} is out of range. Give 1 to {}.", *experiment.trials, limits::kTrials);
  }
}

}  // namespace

Options::Options(const Command& command, const Experiment& experiment)
    : command_(command), given_(experiment.options) {
  check_fields(command, experiment);
  for (const auto& [key, value] : given_) {
    const Option& option = declared(key);
    if (option.kind != Option::Kind::text && option.kind != Option::Kind::path) {
      checked_number(option, value);
    }
  }
}

const Option& Options::declared(std::string_view option) const {
  std::vector<std::string> names;
  for (const Option& candidate : command_.options) {
    if (candidate.name == option) return candidate;
    names.emplace_back(candidate.name);
  }
  fail("{} has no option {}. {}", command_.name, quote(option), suggest(option, names));
}

std::vector<std::string> Options::all(std::string_view option) const {
  std::vector<std::string> values;
  for (const auto& [key, value] : given_) {
    if (key == option) values.push_back(value);
  }
  return values;
}

bool Options::has(std::string_view option) const { return !all(option).empty(); }

std::string Options::text(std::string_view option) const {
  const std::vector<std::string> values = all(option);
  return values.empty() ? std::string(declared(option).default_text) : values.back();
}

double Options::number(std::string_view option) const {
  const std::string value = text(option);
  return value.empty() ? kMissing : checked_number(declared(option), value);
}

bool Options::flag(std::string_view option) const { return number(option) == 1; }

}  // namespace hebbline
