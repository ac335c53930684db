#pragma once

// What the commands that learn from measurements take from their session.

#include <string_view>
#include <vector>

#include "engine/session.hpp"
#include "inference/conditions.hpp"
#include "inference/data.hpp"
#include "inference/search_space.hpp"

namespace hebbline {

Conditions conditions_of(Session& session);

/// The sets that --data names, after --where.
std::vector<DataSet> choose_data(Session& session, Inference inference = Inference::least_squares);

/// The session's rules, or else `fallback`, after --set, --free and --search.
std::vector<SearchSpace> choose_search_spaces(Session& session, std::string_view fallback = {});

}  // namespace hebbline
