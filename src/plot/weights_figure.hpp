#pragma once

#include <span>
#include <string>

#include "hebbline/figure.hpp"

namespace hebbline {

/// The histogram of weights from 0 to 1.
Panel weights_panel(std::span<const double> weights, std::string title);

}  // namespace hebbline
