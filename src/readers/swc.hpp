#pragma once

#include <string>

#include "cells/ca1/swc.hpp"
#include "core/progress.hpp"

namespace hebbline {

/// `name` is for messages. Throws InputError, with the line, unless the file holds one neuron.
Swc read_swc(std::string bytes, const std::string& name, Progress& progress);

}  // namespace hebbline
