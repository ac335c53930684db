#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

namespace hebbline {

/// A point of a reconstructed neuron, in micrometres.
struct SwcPoint {
  enum class Type { soma, basal, apical };

  Type type;
  double x, y, z, radius;
  /// An earlier point. The first point is its own parent.
  std::size_t parent;
};

inline double distance_um(const SwcPoint& a, const SwcPoint& b) {
  return std::hypot(a.x - b.x, a.y - b.y, a.z - b.z);
}

/// An SWC file (Cannon et al. 1998): `id type x y z radius parent` on each line.
struct Swc {
  /// The soma and dendrites as one tree that begins in the soma. Type 2, the axon, is left out with
  /// all that grows from it; any other type but 1 and 4 counts as basal.
  std::vector<SwcPoint> points;

  // Of the whole file, axon included.
  std::size_t listed_points = 0;
  double total_length_um = 0;
  /// Without the edges that touch the soma.
  double neurite_length_um = 0;
};

}  // namespace hebbline
