#pragma once

#include <functional>
#include <optional>
#include <string>

namespace hebbline {

/// Does `work` in a copy of this process, and returns its result or throws its error. Gives nothing
/// if the copy crashed or used up its processor time. Where no copy can be made, it works here.
std::optional<std::string> in_child_process(const std::function<std::string()>& work,
                                            double most_seconds);

}  // namespace hebbline
