#pragma once

#include <span>
#include <string_view>

#include "engine/command.hpp"
#include "hebbline/run.hpp"

namespace hebbline {

struct Route;

/// Every command that makes a table, in the order of the help.
std::span<const Command> commands();
/// Throws InputError with the nearest names.
const Command& find_command(std::string_view name);

/// As the public `run`. The result has no rows if they were streamed or make only a shard.
Result run(const Experiment& experiment, const Context& context, const Route& route);

}  // namespace hebbline
