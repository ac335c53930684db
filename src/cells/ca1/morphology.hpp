#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cells/ca1/swc.hpp"

namespace hebbline::ca1 {

/// A kind of membrane. `axon` is the hillock and the initial segment.
enum class Region { soma, basal, apical, axon, trigger, myelin, node };

/// A place in the plane in which the cell is drawn.
struct Spot {
  double x = 0, y = 0;
};

/// A truncated cone, in micrometres.
struct Frustum {
  Region region;
  double length, r0, r1;
  Spot from = {}, to = {};

  [[nodiscard]] double area() const;
  /// What lies between two distances from its start.
  [[nodiscard]] Frustum part(double begin, double end) const;
};

/// An unbranched run from the soma or a fork to the next fork or a tip.
struct Branch {
  static constexpr auto kOnSoma = static_cast<std::size_t>(-1);

  /// An earlier branch, at whose far end this one starts.
  std::size_t parent = kOnSoma;
  std::vector<Frustum> frusta = {};
  double length_um = 0;
  /// The path length at its start.
  double start_um = 0;
};

/// A soma and dendrites, with the model's own axon.
struct Morphology {
  /// For messages.
  std::string name;
  double soma_area_um2 = 0;
  Spot soma = {};
  std::vector<Branch> branches = {};
  /// From the soma outwards: at each fork, the apical branch that carries the most membrane.
  std::vector<std::size_t> trunk = {};

  [[nodiscard]] double trunk_um() const;
  /// Where a distance along the trunk is drawn.
  [[nodiscard]] Spot on_trunk(double distance_um) const;
  /// The sizes of the soma, the dendrites and the trunk, in a sentence.
  [[nodiscard]] std::string summary() const;
};

/// Thirteen cylinders, in which a spike fades as it does in the cell of Golding et al.
Morphology stand_in_tree();
/// Throws InputError if the cell has no apical dendrite.
Morphology reconstructed_tree(const Swc& swc, const std::string& file_name);

}  // namespace hebbline::ca1
