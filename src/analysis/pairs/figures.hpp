#pragma once

#include "analysis/pairs/study.hpp"

namespace hebbline {

/// The pre x post matrix of each rule and epoch; with surrogates, of what timing adds. For a single
/// pair, its weight over time above its cross-correlogram.
Figure pairs_figure(const PairStudy& study, const Table& rows);

}  // namespace hebbline
