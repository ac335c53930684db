#include "inference/search_space.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/fail.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

/// Where one preset is fitted differently from the rest of its rule.
struct Exception {
  std::string_view preset;
  std::string_view parameter;
  /// Equal ends fix the parameter there.
  FitBounds bounds;
};

constexpr std::array kExceptions{
    // These motifs have one presynaptic spike, so Albers et al. left out its adaptation.
    Exception{"cd:sc23", "c_pre", {0, 0}},
    Exception{"cd:sc23", "tau_rec_pre", {600, 600}},
    Exception{"triplet:sc23", "tau_x", {0.1, 10000}},
    Exception{"triplet:sc23", "a3_plus", {-0.1, 0.3}},
    // Their weights are not of the order of 1.
    Exception{"stdp:vanrossum2000", "a_plus", {0, 20}},
    Exception{"stdp:morrison2007", "a_plus", {0, 2}},
};

/// Bounds of one sign that lie far apart are searched in proportion.
bool is_logarithmic(const FreeParameter& free) {
  const double ratio = free.high / free.low;
  return std::isfinite(ratio) && ratio > 0 && std::max(ratio, 1 / ratio) > 4;
}

/// What the options say of one parameter.
struct Wish {
  bool is_named_free = false;
  bool is_set = false;
  std::optional<FitBounds> bounds = {};
};

FitBounds parse_bounds(const Parameter& parameter, const Setting& setting) {
  const std::vector<std::string_view> ends = split(setting.value, ':');
  if (ends.size() == 2) {
    const FitBounds bounds{parse_value(parameter, ends[0]).number,
                           parse_value(parameter, ends[1]).number};
    if (bounds.low < bounds.high && std::isfinite(bounds.high - bounds.low)) return bounds;
  }
  fail("--search {} is not a range. Write {}=LOW:HIGH, with LOW below HIGH and both finite.",
       quote(setting.key + '=' + setting.value), setting.key);
}

class Chooser {
 public:
  Chooser(std::vector<ChosenRule> rules, std::span<const Setting> settings, const Options& options)
      : rules_(std::move(rules)), owners_(owners_of(rules_)) {
    for (const ChosenRule& chosen : rules_) wishes_.emplace_back(chosen.rule->parameters.size());
    for (const Target& target : apply_settings(settings, owners_)) {
      wish(target).is_set = true;
    }
    read_free(options.all("free"));
    for (const std::string& text : options.all("search")) {
      const Setting setting = parse_setting(text, "--search");
      for (const Target& target : continuous(setting.key)) {
        wish(target).bounds = parse_bounds(parameter(target), setting);
      }
    }
  }

  std::vector<SearchSpace> spaces(Progress& progress) {
    std::vector<SearchSpace> made;
    for (std::size_t owner = 0; owner < rules_.size(); ++owner) {
      std::vector<FreeParameter> free;
      for (std::size_t index = 0; index < wishes_[owner].size(); ++index) {
        if (const auto one = decide({owner, index})) free.push_back(*one);
      }
      rules_[owner].values.check();
      if (free.empty() && !frees_none_) {
        progress.warn(fmt::format(
            "{} has no free parameter, so it is only scored. Give a range with --search "
            "KEY=LOW:HIGH, or with fit = [low, high] in a rule's file.",
            rules_[owner].label));
      }
      made.push_back({rules_[owner], std::move(free)});
    }
    return made;
  }

 private:
  Wish& wish(const Target& target) { return wishes_[target.owner][target.parameter]; }

  [[nodiscard]] const Parameter& parameter(const Target& target) const {
    return rules_[target.owner].rule->parameters[target.parameter];
  }

  [[nodiscard]] std::vector<Target> continuous(std::string_view key) const {
    std::vector<Target> targets = resolve_key(key, owners_);
    for (const Target& target : targets) {
      if (parameter(target).kind == Parameter::Kind::real && parameter(target).name != "accuracy") {
        continue;
      }
      fail(
          "{0} cannot be fitted, only real-valued parameters of the model can. Fit once for each "
          "value, with --set {0}=VALUE.",
          parameter(target).name);
    }
    return targets;
  }

  void read_free(const std::vector<std::string>& lists) {
    const std::string joined = join(lists, ",");
    frees_none_ = trim(joined) == "none";
    if (lists.empty() || frees_none_) return;
    for (const std::string_view key : split(joined, ',')) {
      if (key.empty() || key == "none") {
        fail("--free {} is not a list of keys. Write KEY,KEY or none.", quote(joined));
      }
      for (const Target& target : continuous(key)) wish(target).is_named_free = true;
    }
  }

  /// Nothing if the parameter stays fixed.
  std::optional<FreeParameter> decide(const Target& target) {
    ChosenRule& chosen = rules_[target.owner];
    const std::vector<Wish>& all = wishes_[target.owner];
    const bool is_default = !frees_none_ && std::none_of(all.begin(), all.end(), [](auto& other) {
      return other.is_named_free;
    });
    const Wish& wished = wish(target);
    const Parameter& declared = parameter(target);
    FitBounds bounds = declared.fit;
    bool is_free = wished.is_named_free ||
                   (is_default && (wished.bounds || (bounds.free_by_default && !wished.is_set)));
    for (const Exception& exception : kExceptions) {
      if (exception.preset != chosen.base || exception.parameter != declared.name) continue;
      if (exception.bounds.low < exception.bounds.high) {
        bounds = exception.bounds;
      } else if (is_free && !wished.is_named_free && !wished.bounds) {
        chosen.values.set(target.parameter, {exception.bounds.low});
        is_free = false;
      }
    }
    if (wished.bounds && !is_free) {
      fail("--search gives a range for {}, which is not free. Add it to --free.", declared.name);
    }
    if (!is_free) return std::nullopt;
    bounds = wished.bounds.value_or(bounds);
    if (bounds.low >= bounds.high) {
      fail("{0} has no usual range to search. Give one, with --search {0}=LOW:HIGH.",
           declared.name);
    }
    return FreeParameter{target.parameter, bounds.low, bounds.high};
  }

  std::vector<ChosenRule> rules_;
  std::vector<Owner> owners_;
  std::vector<std::vector<Wish>> wishes_;
  bool frees_none_ = false;
};

}  // namespace

double FreeParameter::value_at(double place) const {
  if (place <= 0 || place >= 1) return place <= 0 ? low : high;
  const double value =
      is_logarithmic(*this) ? low * std::pow(high / low, place) : low + (high - low) * place;
  return std::clamp(value, low, high);
}

double FreeParameter::place_of(double value) const {
  if (std::isnan(value)) return 0.5;
  value = std::clamp(value, low, high);
  return is_logarithmic(*this) ? std::log(value / low) / std::log(high / low)
                               : (value - low) / (high - low);
}

std::string SearchSpace::name_of(std::size_t axis) const {
  return std::string(rule.rule->parameters[free[axis].index].name);
}

Values SearchSpace::values_at(std::span<const double> place) const {
  Values values = rule.values;
  for (std::size_t axis = 0; axis < free.size(); ++axis) {
    values.set(free[axis].index, {free[axis].value_at(place[axis])});
  }
  return values;
}

std::vector<double> SearchSpace::start() const {
  std::vector<double> place(free.size());
  for (std::size_t axis = 0; axis < free.size(); ++axis) {
    place[axis] = free[axis].place_of(rule.values.numbers()[free[axis].index]);
  }
  return place;
}

std::vector<Option> with_search_options(std::vector<Option> options) {
  using Kind = Option::Kind;
  options.insert(
      options.end(),
      {{.name = "free",
        .kind = Kind::text,
        .placeholder = "KEY,KEY|none",
        .help = "The parameters to fit, in place of the rule's usual set; none only scores",
        .is_repeatable = true},
       {.name = "search",
        .kind = Kind::text,
        .placeholder = "KEY=LOW:HIGH",
        .help = "The range in which to fit a parameter",
        .is_repeatable = true},
       {"effort", Kind::number, "FACTOR", "Scales a search's starts, or a posterior's draws", "1",
        Range{0.05, 100}}});
  return options;
}

std::vector<SearchSpace> search_spaces(std::vector<ChosenRule> rules,
                                       std::span<const Setting> settings, const Options& options,
                                       Progress& progress) {
  return Chooser(std::move(rules), settings, options).spaces(progress);
}

}  // namespace hebbline
