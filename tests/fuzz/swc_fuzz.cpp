// Any bytes are either refused as bad input, or a tree that can be cut up and packed for the
// solver.

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <set>

#include "cells/ca1/packing.hpp"
#include "hebbline/error.hpp"
#include "readers/swc.hpp"

namespace {

using namespace hebbline::ca1;

void require(bool holds) {
  if (!holds) std::abort();
}

void check_tree(const Morphology& tree) {
  constexpr double kMaxLenUm = 50;
  if (count_compartments(tree, kMaxLenUm) > 2000) return;
  const Compartments compartments(tree, kMaxLenUm);
  const Site site = compartments.on_trunk(tree.trunk_um() / 3);
  require(site.share >= 0 && site.share <= 1 && std::isfinite(tree.on_trunk(1).x));
  const std::vector<Packed> packed = pack_in_rows(compartments.all);
  std::set<std::pair<std::size_t, std::size_t>> taken;
  for (std::size_t index = 0; index < packed.size(); ++index) {
    const Compartment& compartment = compartments.all[index];
    require(std::isfinite(compartment.area_um2 + compartment.path_per_um));
    require(index == 0 ? compartment.area_um2 > 0 : compartment.path_per_um > 0);
    const auto [place, parent] = packed[index];
    require(taken.emplace(place.row, place.column).second);
    require(parent == index || packed[parent].place.row < place.row);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const hebbline::Context silent;
    hebbline::Progress progress(silent);
    const auto swc = hebbline::read_swc({data, data + size}, "fuzz", progress);
    check_tree(reconstructed_tree(swc, "fuzz"));
  } catch (const hebbline::InputError&) {
    return 0;
  }
  return 0;
}
