#include "analysis/connections/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "core/parallel.hpp"

namespace hebbline {
namespace {

using CallKind = Connection::Kind;

/// Of the slower unit's spikes. Less than that is synchrony, and no fault of the sorting.
constexpr double kLeastShared = 0.01;
/// Most excitatory connections in the cortex and hippocampus pass on less.
constexpr double kOrdinaryTransmission = 0.02;

double p_of(const Connection& call) {
  constexpr double kTrialsOfShared = 20;
  const ShapeFamily* const family = call.mark.family;
  return (family != nullptr ? family->trials : kTrialsOfShared) * upper_tail(call.mark.z);
}

bool is_reversed(UnitPair pair) { return pair.post < pair.pre; }

Lags mirrored_if(bool is_mirrored, Lags lags) {
  if (is_mirrored) std::ranges::reverse(lags);
  return lags;
}

Mark own_mark(const Connection& call, const Marks& marks) {
  return marks[is_reversed(call.pair) ? 1 : 0];
}

/// `pair` is that of the correlogram. Shared spikes distort all of it, so nothing else is sought.
std::vector<Connection> candidates_in(MarkFit& fit, UnitPair pair, double fewer_spikes) {
  const UnitPair back{pair.post, pair.pre};
  const Mark shared = fit.shared();
  if (shared.z > 4 && shared.spikes >= kLeastShared * fewer_spikes) {
    return {{pair, CallKind::shared, {}, shared}, {back, CallKind::shared, {}, shared}};
  }
  std::vector<Connection> found;
  const Marks marks = fit.search();
  for (std::size_t side = 0; side < 2; ++side) {
    const Mark& mark = marks[side];
    if (mark.family == nullptr) continue;
    const CallKind kind = mark.family->sign > 0 ? CallKind::excitatory : CallKind::inhibitory;
    found.push_back({side == 0 ? pair : back, kind, marks, mark});
  }
  return found;
}

}  // namespace

Option false_discovery_option() {
  return {"fdr",  Option::Kind::number, "SHARE", "The share of connections that may be false",
          "0.05", {1e-12, 0.5}};
}

std::string_view name_of(Connection::Kind kind) {
  if (kind == CallKind::shared) return "shared";
  return kind == CallKind::excitatory ? "excitatory" : "inhibitory";
}

Network::Network(const Selection& selection, double fdr, Progress& progress) : fdr_(fdr) {
  std::ranges::set_union(selection.pre, selection.post, std::back_inserter(units_));
  gather_spikes(selection.time(), progress);
  search_pairs(selection, progress);
  control_false_discoveries();
  explain_by_third_units(progress);
  control_false_discoveries();
  std::ranges::sort(connections_, {}, [](const Connection& call) {
    return std::pair(call.pair.pre, call.pair.post);
  });
  if (detectable_ <= kOrdinaryTransmission) return;
  progress.warn(fmt::format(
      "The recording is too short to tell: in most pairs, a connection that passes on {:g} % of "
      "spikes would be missed. A pair that is not listed may still be connected.",
      100 * kOrdinaryTransmission));
}

const Network::Spikes& Network::spikes_of(const Unit* unit) const {
  return spikes_[static_cast<std::size_t>(std::ranges::lower_bound(units_, unit) - units_.begin())];
}

void Network::gather_spikes(const TimeSpans& time, Progress& progress) {
  const double step_ms = clock_step_ms(units_);
  if (step_ms > 1.01) {
    progress.warn(
        fmt::format("The spike times are in steps of {:.3g} ms, too coarse to tell a "
                    "synapse from synchrony. Export them more finely.",
                    step_ms));
  }
  spikes_.resize(units_.size());
  parallel_for(units_.size(), [&](std::size_t k) {
    progress.advance(0);
    Spikes& own = spikes_[k];
    const TimeSpans seen = while_observed(*units_[k], time);
    own.train = seen.size() == 1 ? within(units_[k]->times_ms, seen.front())
                                 : Train(own.owned = spikes_within(units_[k]->times_ms, seen));
    if (step_ms > 0) own.train = own.owned = dithered(own.train, step_ms, k);
    own.echo = echo_of(own.train);
  });
  const auto is_silent = [](const Spikes& own) { return own.train.empty(); };
  if (const auto silent = std::ranges::count_if(spikes_, is_silent); silent > 0) {
    progress.note(silent_note(static_cast<std::size_t>(silent), units_.size()));
  }
}

void Network::search_pairs(const Selection& selection, Progress& progress) {
  const auto is_asked = [&](UnitPair pair) {
    return selection.is_pre(pair.pre) && selection.is_post(pair.post);
  };
  std::mutex gathering;
  std::vector<float> detectable;
  const auto units = static_cast<double>(units_.size());
  // In nanoseconds, as the rules that may follow count theirs.
  constexpr double kPairNs = 1e5;
  progress.expect(kPairNs * units * (units - 1) / 2);
  for (std::size_t start = 0; start < units_.size(); start += SpikePool::kMostTrains) {
    const std::size_t end = std::min(start + SpikePool::kMostTrains, units_.size());
    std::vector<Train> trains;
    for (std::size_t k = start; k < end; ++k) trains.push_back(spikes_[k].train);
    const SpikePool pool(trains);
    parallel_for(end - 1, [&](std::size_t first) {
      std::vector<Lags> counts;
      for (std::size_t second = std::max(start, first + 1); second < end; ++second) {
        const UnitPair pair{units_[first], units_[second]};
        const std::array asked{is_asked(pair), is_asked({pair.post, pair.pre})};
        const std::array sizes{static_cast<double>(spikes_[first].train.size()),
                               static_cast<double>(spikes_[second].train.size())};
        if ((!asked[0] && !asked[1]) || sizes[0] == 0 || sizes[1] == 0) continue;
        if (counts.empty()) counts = pool.correlograms_after(spikes_[first].train);
        MarkFit fit(counts[second - start], spikes_[first].echo, spikes_[second].echo);
        const std::vector<Connection> found =
            candidates_in(fit, pair, std::min(sizes[0], sizes[1]));
        const std::lock_guard lock(gathering);
        for (const Connection& call : found) {
          const bool is_repeat =
              call.kind == CallKind::shared && is_reversed(call.pair) && asked[0];
          if (is_asked(call.pair) && !is_repeat) connections_.push_back(call);
        }
        for (std::size_t side = 0; side < 2; ++side) {
          if (asked[side])
            detectable.push_back(static_cast<float>(fit.detectable_spikes() / sizes[side]));
        }
      }
      progress.advance(kPairNs * static_cast<double>(end - std::max(start, first + 1)));
    });
  }
  tested_ = detectable.size();
  if (tested_ == 0) return;
  const auto middle = detectable.begin() + std::ssize(detectable) / 2;
  std::ranges::nth_element(detectable, middle);
  detectable_ = *middle;
}

void Network::control_false_discoveries() {
  std::ranges::sort(connections_, {}, [](const Connection& call) {
    return std::tuple(p_of(call), -call.mark.z, call.pair.pre, call.pair.post);
  });
  // Benjamini & Hochberg (1995).
  double lowest = 1;
  for (std::size_t rank = connections_.size(); rank > 0; --rank) {
    Connection& call = connections_[rank - 1];
    lowest =
        std::min(lowest, p_of(call) * static_cast<double>(tested_) / static_cast<double>(rank));
    call.q = lowest;
  }
  std::erase_if(connections_, [&](const Connection& call) { return call.q > fdr_; });
}

Lags Network::passed_on(const Unit* unit, const Unit* third, const Connection& link) const {
  const Train through = spikes_of(third).train;
  Lags added = link.kind == CallKind::shared
                   ? correlogram_of(spikes_of(unit).train, through)
                   : convolved(mirrored_if(is_reversed(link.pair), link.mark.shape->height),
                               centred_correlogram(spikes_of(unit).train, through));
  for (double& count : added) count *= link.mark.spikes / static_cast<double>(through.size());
  return added;
}

void Network::explain_by_third_units(Progress& progress) {
  constexpr std::size_t kMostThirds = 8;
  // The strongest come first. Each unit has the strongest link with each of its partners.
  const std::vector<Connection> calls = connections_;
  std::map<const Unit*, std::map<const Unit*, std::size_t>> links;
  for (std::size_t k = 0; k < calls.size(); ++k) {
    links[calls[k].pair.pre].try_emplace(calls[k].pair.post, k);
    links[calls[k].pair.post].try_emplace(calls[k].pair.pre, k);
  }
  parallel_for(calls.size(), [&](std::size_t k) {
    progress.advance(0);
    const Connection& call = calls[k];
    const Unit* const first = std::min(call.pair.pre, call.pair.post);
    const Unit* const second = std::max(call.pair.pre, call.pair.post);
    std::map<std::size_t, const Unit*> thirds;
    for (const auto& [third, with_first] : links.at(first)) {
      const auto with_second = links.at(second).find(third);
      if (with_second == links.at(second).end()) continue;
      const std::size_t weaker = std::max(with_first, with_second->second);
      if (weaker < k) thirds.emplace(weaker, third);
    }
    if (thirds.empty()) return;
    while (thirds.size() > kMostThirds) thirds.erase(std::prev(thirds.end()));
    Lags known{};
    for (const auto& entry : thirds) {
      const Unit* const third = entry.second;
      const Connection& to_first = calls[links.at(first).at(third)];
      const Connection& to_second = calls[links.at(second).at(third)];
      // A unit that only receives passes nothing on.
      const auto passes = [&](const Connection& link) {
        if (link.kind == CallKind::shared) return 1;
        return link.pair.pre == third ? 2 : 0;
      };
      if (passes(to_first) > passes(to_second)) {
        add_scaled(known, 1, mirrored_if(true, passed_on(second, third, to_first)));
      } else if (passes(to_second) > 0) {
        add_scaled(known, 1, passed_on(first, third, to_second));
      }
    }
    const Lags counts = correlogram_of(spikes_of(first).train, spikes_of(second).train);
    MarkFit fit(counts, spikes_of(first).echo, spikes_of(second).echo, known);
    const Mark left =
        call.kind == CallKind::shared ? fit.shared() : own_mark(call, fit.measure(call.marks));
    // The model of a third unit is rough, so a small remainder does not count.
    connections_[k].mark.z =
        left.spikes / call.mark.spikes < 1.0 / 3 ? 0 : std::min(call.mark.z, left.z);
  });
}

Transmission Network::transmission(const Connection& connection, const TimeSpans& time) const {
  const UnitPair pair = connection.pair;
  const TimeSpans seen = while_observed(*pair.pre, while_observed(*pair.post, time));
  const std::vector<double> pre = spikes_within(spikes_of(pair.pre).train, seen);
  const std::vector<double> post = spikes_within(spikes_of(pair.post).train, seen);
  const bool is_back = is_reversed(pair);
  const Train first = is_back ? post : pre;
  const Train second = is_back ? pre : post;
  const Lags counts = correlogram_of(first, second);
  const std::array echoes{echo_of(first), echo_of(second)};
  MarkFit fit(counts, echoes[0], echoes[1]);
  const Marks marks = fit.measure(connection.marks);
  const Mark mark =
      connection.kind == CallKind::shared ? fit.shared() : own_mark(connection, marks);
  const double per_spike = pre.empty() ? kMissing : 1 / static_cast<double>(pre.size());
  return {.probability = mark.spikes * per_spike,
          .sem = mark.spikes_sem * per_spike,
          .pre_spikes = static_cast<double>(count_spikes({&pair.pre, 1}, seen)),
          .post_spikes = static_cast<double>(count_spikes({&pair.post, 1}, seen)),
          .length_ms = length_ms(seen),
          .counts = mirrored_if(is_back, counts),
          .baseline = mirrored_if(is_back, fit.baseline()),
          .marked = mirrored_if(is_back, fit.marked())};
}

std::string Network::summary() const {
  const auto count = [&](CallKind kind) {
    return std::ranges::count(connections_, kind, &Connection::kind);
  };
  std::string text = fmt::format(
      "Of {} ordered pairs, {} look excitatory and {} inhibitory, and {} share spikes, at a false "
      "discovery rate of {:g} %.",
      tested_, count(CallKind::excitatory), count(CallKind::inhibitory), count(CallKind::shared),
      100 * fdr_);
  if (detectable_ >= 0.995) return text;
  return fmt::format("{} The median pair would show a transmission of {:.2g} % or more.", text,
                     100 * detectable_);
}

}  // namespace hebbline
