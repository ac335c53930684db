// A population of motifs evolves. Those that breed are chosen just as the proposals are in the end:
// they survive jitter, are unlike each other, and each adds most to what the others reveal.

#include "inference/design/motif_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "core/fail.hpp"
#include "inference/draws.hpp"
#include "inference/predictor.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kFirstGeneration = 2048;
constexpr std::size_t kChildren = 256;
constexpr std::size_t kParents = 24;
constexpr int kGenerations = 16;
/// Jitter must leave this share of the gap.
constexpr double kSurvivingShare = 0.75;
/// A smaller gap is the error of the integration.
constexpr double kSmallestGap = 1e-4;

/// Spikes in the order in which they come.
struct Pattern {
  std::vector<bool> is_pre;
  std::vector<double> intervals_ms;

  bool operator<(const Pattern& other) const {
    return std::tie(intervals_ms, is_pre) < std::tie(other.intervals_ms, other.is_pre);
  }
};

struct Tested {
  Pattern pattern;
  std::vector<double> dw = {};
  /// For each pair of rules.
  std::vector<double> differences = {};
  double gap = 0;
  /// Found only for a motif that is about to be chosen.
  double jittered_gap = kMissing;
};

std::vector<double> differences_of(std::span<const double> dw) {
  std::vector<double> differences;
  for (std::size_t a = 0; a < dw.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) differences.push_back(dw[a] - dw[b]);
  }
  return differences;
}

/// With the same order of spikes, some interval must differ twofold.
bool are_alike(const Pattern& a, const Pattern& b, bool order_suffices) {
  const auto is_close = [](double x, double y) { return x < 2 * y && y < 2 * x; };
  return a.is_pre == b.is_pre &&
         (order_suffices || std::equal(a.intervals_ms.begin(), a.intervals_ms.end(),
                                       b.intervals_ms.begin(), is_close));
}

/// The squared differences gathered so far, for each pair of rules and each sign. Their roots are
/// summed, so a motif is worth more where little is known. Both signs are sought, since a change
/// of learning rate could explain away either alone.
class Evidence {
 public:
  explicit Evidence(std::size_t rules) : squares_(rules * (rules - 1)) {}

  [[nodiscard]] double gain(const Tested& motif) const {
    double sum = 0;
    for (std::size_t pair = 0; pair < motif.differences.size(); ++pair) {
      const double before = squares_[slot(motif, pair)];
      sum += std::sqrt(before + std::pow(motif.differences[pair], 2)) - std::sqrt(before);
    }
    return sum;
  }

  void add(const Tested& motif) {
    for (std::size_t pair = 0; pair < motif.differences.size(); ++pair) {
      squares_[slot(motif, pair)] += std::pow(motif.differences[pair], 2);
    }
  }

 private:
  static std::size_t slot(const Tested& motif, std::size_t pair) {
    return 2 * pair + (motif.differences[pair] > 0 ? 1 : 0);
  }

  std::vector<double> squares_;
};

/// Makes patterns at random, within the limits.
class Breeder {
 public:
  Breeder(const DesignLimits& limits, std::uint64_t seed) : limits_(limits), draws_(seed) {}

  Pattern fresh() {
    Pattern pattern{{draws_.below(2) == 0}, {}};
    insert_spike(pattern, !pattern.is_pre[0]);
    for (std::size_t more = draws_.below(2 * limits_.spikes_per_side - 1); more > 0; --more) {
      Pattern longer = pattern;
      insert_spike(longer, draws_.below(2) == 0);
      if (is_allowed(longer)) pattern = std::move(longer);
    }
    return pattern;
  }

  Pattern child_of(Pattern pattern) {
    do {
      mutate(pattern);
    } while (draws_.below(3) == 0);
    return pattern;
  }

  [[nodiscard]] bool is_allowed(const Pattern& pattern) const {
    const auto pre =
        static_cast<std::size_t>(std::count(pattern.is_pre.begin(), pattern.is_pre.end(), true));
    const std::size_t post = pattern.is_pre.size() - pre;
    return std::min(pre, post) >= 1 && std::max(pre, post) <= limits_.spikes_per_side &&
           std::accumulate(pattern.intervals_ms.begin(), pattern.intervals_ms.end(), 0.0) <=
               limits_.longest_ms + kSameTimeMs;
  }

 private:
  /// Whole milliseconds, which any stimulator can give, or the shortest interval itself.
  [[nodiscard]] double tidy(double interval_ms) const {
    return std::max(limits_.shortest_ms, std::round(interval_ms));
  }

  double any_interval() {
    const double share = std::max(0.0, 1.25 * draws_.uniform() - 0.25);
    return tidy(limits_.shortest_ms * std::pow(limits_.longest_ms / limits_.shortest_ms, share));
  }

  void insert_spike(Pattern& pattern, bool is_pre) {
    const auto at = static_cast<std::ptrdiff_t>(draws_.below(pattern.is_pre.size() + 1));
    pattern.is_pre.insert(pattern.is_pre.begin() + at, is_pre);
    pattern.intervals_ms.insert(
        pattern.intervals_ms.begin() + std::min(at, std::ssize(pattern.intervals_ms)),
        any_interval());
  }

  void mutate(Pattern& pattern) {
    const std::size_t spike = draws_.below(pattern.is_pre.size());
    const std::size_t next = std::min(spike, pattern.intervals_ms.size() - 1);
    double& interval_ms = pattern.intervals_ms[next];
    const std::size_t kind = draws_.below(8);
    if (kind == 0) {
      insert_spike(pattern, draws_.below(2) == 0);
    } else if (kind == 1 && pattern.is_pre.size() > 2) {
      pattern.is_pre.erase(pattern.is_pre.begin() + static_cast<std::ptrdiff_t>(spike));
      pattern.intervals_ms.erase(pattern.intervals_ms.begin() + static_cast<std::ptrdiff_t>(next));
    } else if (kind == 2) {
      pattern.is_pre[spike].flip();
    } else if (kind == 3) {
      interval_ms = any_interval();
    } else {
      interval_ms = tidy(interval_ms + (draws_.uniform() - 0.5) * (0.6 * interval_ms + 2));
    }
  }

  const DesignLimits& limits_;
  Draws draws_;
};

/// `shift_ms` gives each spike's distance from its place.
Motif spelt_out(const Pattern& pattern, const DesignLimits& limits,
                const std::function<double(std::size_t)>& shift_ms = {}) {
  std::vector<double> pre_ms;
  std::vector<double> post_ms;
  double time_ms = 0;
  for (std::size_t spike = 0; spike < pattern.is_pre.size(); ++spike) {
    // Rounding keeps sums such as 0.1 + 0.2 readable.
    if (spike > 0) time_ms = std::round((time_ms + pattern.intervals_ms[spike - 1]) * 1e6) / 1e6;
    (pattern.is_pre[spike] ? pre_ms : post_ms)
        .push_back(time_ms + (shift_ms ? shift_ms(spike) : 0));
  }
  return make_motif(std::move(pre_ms), std::move(post_ms), limits.repeats, limits.repeat_hz);
}

class Evolution {
 public:
  Evolution(const Conditions& conditions, std::span<const RuleSetup> rules,
            const DesignLimits& limits)
      : conditions_(conditions),
        rules_(rules.begin(), rules.end()),
        limits_(limits),
        predictor_(conditions),
        breeder_(limits, conditions.seed),
        outside_(rules.size()) {}

  Design run(std::size_t count) {
    conditions_.progress.expect(kGenerations);
    std::vector<Pattern> patterns(kFirstGeneration);
    std::generate(patterns.begin(), patterns.end(), [&] { return breeder_.fresh(); });
    for (int generation = 0; generation < kGenerations; ++generation) {
      test(patterns);
      const std::vector<Tested> parents = choose(std::max(kParents, count));
      patterns.resize(kChildren);
      for (std::size_t k = 0; k < kChildren; ++k) {
        // The first parents are the likeliest to be proposed, and have the most children.
        const std::size_t among = k % 2 == 0 ? parents.size() : std::min(count, parents.size());
        patterns[k] =
            among == 0 ? breeder_.fresh() : breeder_.child_of(parents[k / 2 % among].pattern);
      }
      conditions_.progress.advance(1);
    }
    Design design{{}, outside_};
    for (double& share : design.share_outside) share /= static_cast<double>(seen_.size());
    for (const Tested& one : choose(count)) {
      design.proposals.push_back(
          {spelt_out(one.pattern, limits_), one.dw, one.gap, one.jittered_gap});
    }
    std::stable_sort(design.proposals.begin(), design.proposals.end(),
                     [](auto& a, auto& b) { return a.gap > b.gap; });
    return design;
  }

 private:
  /// For each motif, its dw under each rule.
  std::vector<std::vector<double>> predict(std::span<const Stimulus> motifs) {
    const std::vector<double> all = predictor_.predict(rules_, motifs);
    std::vector<std::vector<double>> dw(motifs.size());
    for (std::size_t k = 0; k < all.size(); ++k) dw[k % motifs.size()].push_back(all[k]);
    return dw;
  }

  void test(std::vector<Pattern>& patterns) {
    std::erase_if(patterns, [&](const Pattern& pattern) {
      return !breeder_.is_allowed(pattern) || !seen_.insert(pattern).second;
    });
    std::vector<Stimulus> motifs;
    motifs.reserve(patterns.size());
    for (const Pattern& pattern : patterns) motifs.emplace_back(spelt_out(pattern, limits_));
    const std::vector<std::vector<double>> dw = predict(motifs);
    for (std::size_t k = 0; k < patterns.size(); ++k) {
      Tested tested{patterns[k], dw[k], differences_of(dw[k])};
      bool is_plausible = true;
      for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
        if (dw[k][rule] >= limits_.lowest_change && dw[k][rule] <= limits_.highest_change) continue;
        is_plausible = false;
        outside_[rule] += 1;
      }
      tested.gap = gap_along(tested.differences, tested.differences);
      if (is_plausible && tested.gap > kSmallestGap) pool_.push_back(std::move(tested));
    }
  }

  /// The mean difference, where one that has changed its sign counts against.
  static double gap_along(std::span<const double> planned, std::span<const double> differences) {
    double sum = 0;
    for (std::size_t k = 0; k < planned.size(); ++k) {
      sum += planned[k] > 0 ? differences[k] : -differences[k];
    }
    return std::isnan(sum) ? -kInfinity : sum / static_cast<double>(planned.size());
  }

  /// Every spike is early or late by the whole jitter, in every repeat: in all ways for up to six
  /// spikes, and otherwise with the two sides opposed and in 64 random ways.
  bool survives_jitter(Tested& tested) {
    constexpr std::size_t kMostExhaustive = 6;
    if (std::isnan(tested.jittered_gap)) {
      const std::vector<bool>& is_pre = tested.pattern.is_pre;
      const auto shift = [&](bool is_late) {
        return is_late ? limits_.jitter_ms : -limits_.jitter_ms;
      };
      std::vector<Stimulus> motifs;
      Draws draws(conditions_.seed);
      const bool is_exhaustive = is_pre.size() <= kMostExhaustive;
      const std::size_t ways = is_exhaustive ? std::size_t{1} << is_pre.size() : 66;
      for (std::size_t way = 0; way < ways; ++way) {
        motifs.emplace_back(spelt_out(tested.pattern, limits_, [&](std::size_t spike) {
          if (is_exhaustive) return shift(((way >> spike) & 1U) != 0);
          return shift(way < 2 ? is_pre[spike] == (way == 0) : draws.below(2) == 0);
        }));
      }
      tested.jittered_gap = tested.gap;
      for (const std::vector<double>& dw : predict(motifs)) {
        tested.jittered_gap =
            std::min(tested.jittered_gap, gap_along(tested.differences, differences_of(dw)));
      }
    }
    return tested.jittered_gap >= kSurvivingShare * tested.gap;
  }

  /// Takes one motif of each order of spikes before it takes a second of any.
  std::vector<Tested> choose(std::size_t count) {
    std::vector<Tested> chosen;
    Evidence evidence(rules_.size());
    for (const bool order_suffices : {true, false}) {
      std::vector<Tested*> open;
      for (Tested& tested : pool_) open.push_back(&tested);
      for (std::size_t checked = 0; chosen.size() < count;) {
        for (; checked < chosen.size(); ++checked) {
          std::erase_if(open, [&](const Tested* other) {
            return are_alike(other->pattern, chosen[checked].pattern, order_suffices);
          });
        }
        const Tested* const best = most_telling(open, evidence);
        if (best == nullptr) break;
        evidence.add(*best);
        chosen.push_back(*best);
      }
    }
    return chosen;
  }

  const Tested* most_telling(std::span<Tested* const> open, const Evidence& evidence) {
    std::vector<std::pair<double, Tested*>> heap;
    heap.reserve(open.size());
    for (Tested* tested : open) heap.emplace_back(evidence.gain(*tested), tested);
    std::make_heap(heap.begin(), heap.end());
    for (; !heap.empty(); heap.pop_back()) {
      std::pop_heap(heap.begin(), heap.end());
      if (survives_jitter(*heap.back().second)) return heap.back().second;
    }
    return nullptr;
  }

  Conditions conditions_;
  std::vector<std::optional<RuleSetup>> rules_;
  const DesignLimits& limits_;
  Predictor predictor_;
  Breeder breeder_;
  std::set<Pattern> seen_;
  std::vector<Tested> pool_;
  std::vector<double> outside_;
};

}  // namespace

std::vector<Option> with_design_limits(std::vector<Option> options) {
  using Kind = Option::Kind;
  options.insert(
      options.end(),
      {{"spikes", Kind::count, "N", "Most spikes on each side", "3", {1, 20}},
       {"min_interval_ms", Kind::number, "MS", "Least time between spikes", "5", {0.01, 1e6}},
       {"max_length_ms", Kind::number, "MS", "Longest motif", "150", {0.01, 1e6}},
       {"repeats", Kind::count, "N", "How often the motif is given", "60", {1, 1e5}},
       {"repeat_hz", Kind::number, "HZ", "At what rate", "1", {1e-4, 1e4}},
       {"jitter_ms", Kind::number, "MS", "Error in each spike's time to survive", "1", {0, 1e3}},
       {"min_change", Kind::number, "FRACTION",
        "Lowest change a synapse can show; with --data, -0.7", "-0.6"},
       {"max_change", Kind::number, "FRACTION",
        "Highest change a synapse can show; with --data, 1.5", "2"}});
  return options;
}

DesignLimits limits_of(const Options& options) {
  DesignLimits limits{.spikes_per_side = static_cast<std::size_t>(options.number("spikes")),
                      .shortest_ms = options.number("min_interval_ms"),
                      .longest_ms = options.number("max_length_ms"),
                      .repeats = options.number("repeats"),
                      .repeat_hz = options.number("repeat_hz"),
                      .jitter_ms = options.number("jitter_ms"),
                      .lowest_change = options.number("min_change"),
                      .highest_change = options.number("max_change")};
  if (limits.longest_ms < limits.shortest_ms) {
    fail("--max-length-ms={} is below --min-interval-ms={}, so no two spikes fit. Raise it.",
         limits.longest_ms, limits.shortest_ms);
  }
  // The shortest interval also holds from one repeat to the next.
  limits.longest_ms = std::min(limits.longest_ms, 1000 / limits.repeat_hz - limits.shortest_ms);
  if (limits.longest_ms < limits.shortest_ms) {
    fail("--repeat-hz={} leaves no room for two spikes {} ms apart. Lower it or --min-interval-ms.",
         limits.repeat_hz, limits.shortest_ms);
  }
  if (limits.lowest_change >= limits.highest_change) {
    fail("--min-change={} is not below --max-change={}. Give fractions, as in -0.6 and 2.",
         limits.lowest_change, limits.highest_change);
  }
  return limits;
}

std::vector<Motif> random_motifs(const DesignLimits& limits, std::uint64_t seed,
                                 std::size_t count) {
  Breeder breeder(limits, seed);
  std::set<Pattern> seen;
  std::vector<Motif> motifs;
  for (std::size_t tries = 0; tries < 20 * count && motifs.size() < count; ++tries) {
    const Pattern pattern = breeder.fresh();
    if (breeder.is_allowed(pattern) && seen.insert(pattern).second)
      motifs.push_back(spelt_out(pattern, limits));
  }
  return motifs;
}

Design design_motifs(const Conditions& conditions, std::span<const RuleSetup> rules,
                     const DesignLimits& limits, std::size_t count) {
  return Evolution(conditions, rules, limits).run(count);
}

}  // namespace hebbline
