#pragma once

#include <string>

#include "core/progress.hpp"
#include "rules/rule.hpp"

namespace hebbline {

/// A table of times and voltages, as at least one sample with strictly ascending times. Units come
/// from the headings; `time_unit`, which may be empty, serves where they give none.
VoltageTrace read_voltage(std::string bytes, const std::string& name, const std::string& time_unit,
                          Progress& progress);

}  // namespace hebbline
