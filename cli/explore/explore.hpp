#pragma once

#include "subcommand.hpp"

namespace hebbline::cli {

/// Serves the page of web/ until the process is interrupted.
void explore(const Subcommand& subcommand, const Arguments& arguments);

}  // namespace hebbline::cli
