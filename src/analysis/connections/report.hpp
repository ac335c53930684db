#pragma once

#include "analysis/connections/network.hpp"
#include "hebbline/figure.hpp"
#include "hebbline/table.hpp"

namespace hebbline {

/// A row for each connection and epoch.
Table connection_rows(const Network& network, const Selection& selection);
/// A line for each pair of regions with a call; none if no region is known.
std::vector<std::string> connections_by_region(const Network& network);
/// The correlograms of the clearest connections of each kind, with their fits.
Figure correlogram_sheet(const Network& network, const Selection& selection);

}  // namespace hebbline
