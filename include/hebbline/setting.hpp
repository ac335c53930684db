#pragma once

// Settings, options and sweeps from numbers, spelled so that they read back exactly.

#include <string>
#include <vector>

#include "hebbline/experiment.hpp"

namespace hebbline {

/// Also for a count, and for a flag as true or false.
Setting setting(std::string key, double value);
/// For a list of times, such as pre_ms.
Setting times_setting(std::string key, const std::vector<double>& times_ms);

Setting sweep(std::string key, const std::vector<double>& values);
/// `stop` is included.
Setting sweep(std::string key, double start, double stop, double step);
Setting log_sweep(std::string key, double start, double stop, int count);

}  // namespace hebbline
