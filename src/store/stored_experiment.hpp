#pragma once

#include <span>
#include <string>
#include <string_view>

#include "formats/document/document.hpp"
#include "hebbline/experiment.hpp"

namespace hebbline {

// The experiment that a JSON or HDF5 result carries: the keys of an experiment file, as JSON, and
// a few more.

inline constexpr std::string_view kResultFormat = "hebbline-result";
inline constexpr int kResultVersion = 1;

enum class Directory { if_needed, left_out };
std::string experiment_json(const Experiment& experiment,
                            Directory directory = Directory::if_needed);

/// The experiment's table in a result of either format.
Node read_stored_experiment(const std::string& path);
/// The keys that an experiment file lacks, which add_stored_inputs reads.
std::span<const std::string> stored_input_keys();
void add_stored_inputs(const Node& stored, Experiment& experiment);

}  // namespace hebbline
