#pragma once

#include "analysis/connections/marks.hpp"
#include "analysis/pairs/selection.hpp"

namespace hebbline {

struct Connection {
  enum class Kind : std::uint8_t { excitatory, inhibitory, shared };

  UnitPair pair;
  Kind kind;
  /// Of the pair's correlogram, whose first unit is the earlier in the recording.
  Marks marks;
  /// The one that is this connection.
  Mark mark;
  double q = 1;

  [[nodiscard]] double latency_ms() const {
    return mark.shape != nullptr ? mark.shape->latency_ms : 0;
  }
};

/// A connection in some of the time.
struct Transmission {
  /// The spikes that a presynaptic one adds, or takes away; missing if there is none.
  double probability, sem;
  double pre_spikes, post_spikes, length_ms;
  /// By the lag from pre to post.
  Lags counts, baseline, marked;
};

/// The putative monosynaptic connections among the selected pairs, over all epochs together.
class Network {
 public:
  /// Calls as many as the false discovery rate `fdr` allows. Warns if the spikes are too few or too
  /// coarse. The recording must outlive it.
  Network(const Selection& selection, double fdr, Progress& progress);

  /// By their presynaptic units, and then their postsynaptic ones.
  [[nodiscard]] std::span<const Connection> connections() const { return connections_; }
  [[nodiscard]] Transmission transmission(const Connection& connection,
                                          const TimeSpans& time) const;
  /// One sentence on what was found, and one on what could have been.
  [[nodiscard]] std::string summary() const;

 private:
  /// Of a unit, in the time analysed.
  struct Spikes {
    Train train;
    Lags echo;
    std::vector<double> owned = {};
  };

  [[nodiscard]] const Spikes& spikes_of(const Unit* unit) const;
  void gather_spikes(const TimeSpans& time, Progress& progress);
  void search_pairs(const Selection& selection, Progress& progress);
  /// Keeps those that pass, and gives them their q.
  void control_false_discoveries();
  /// Weakens the connections that two stronger ones explain, through a third unit.
  void explain_by_third_units(Progress& progress);
  /// What the spikes of `link`'s unit `third` add to the lags of its other unit after `unit`.
  [[nodiscard]] Lags passed_on(const Unit* unit, const Unit* third, const Connection& link) const;

  /// In the order of the recording.
  std::vector<const Unit*> units_;
  std::vector<Spikes> spikes_;
  std::vector<Connection> connections_;
  double fdr_;
  /// The ordered pairs in which both units fire.
  std::size_t tested_ = 0;
  /// The transmission that the median pair could have shown.
  double detectable_ = kInfinity;
};

/// `fdr`, for the commands that make a Network.
Option false_discovery_option();
std::string_view name_of(Connection::Kind kind);

}  // namespace hebbline
