#pragma once

#include <optional>
#include <string>
#include <vector>

#include "commands/reproduce/digitised.hpp"
#include "commands/reproduce/selection.hpp"

namespace hebbline::reproduce {

/// One of our curves against the published one.
struct Comparison {
  std::string panel;
  std::string series;
  /// Of our curve.
  std::string label;
  /// "calibration", "prediction" or "not reproduced".
  std::string kind;
  /// Of the distance.
  std::string unit;
  Distance distance;
};

/// An entry of a panel's `series`: curves or a map from a run, or points that the file lists.
class Layer {
 public:
  Layer(const Node& own, const Node& panel);
  static std::vector<std::string> keys();

  [[nodiscard]] std::vector<std::string> runs() const;
  [[nodiscard]] bool has_published() const { return table_.find("published") != nullptr; }
  /// Adds it to the panel, over any published points, and returns how far it lies from those.
  std::vector<Comparison> draw(Panel& panel, const Results& results,
                               const Digitised& digitised) const;

 private:
  [[nodiscard]] std::vector<Series> curves(Panel& panel, const Results& results) const;
  void add_map(Panel& panel, const Results& results) const;
  std::vector<Comparison> add_published(Panel& panel, std::span<const Series> curves,
                                        const Digitised& digitised) const;

  Node table_;
  Series blank_;
  /// 100 for a panel in per cent.
  double scale_;
  std::optional<Selection> selection_;
};

/// The place of a member's text among `names`; nothing without the member.
std::optional<int> choice_of(const Node& table, std::string_view key,
                             const std::vector<std::string>& names);
/// The member `colour`, as an index into the palette.
std::optional<int> colour_of(const Node& table);
/// Adds a line to the panel's note, unless it is there.
void add_note(Panel& panel, const std::string& line);

}  // namespace hebbline::reproduce
