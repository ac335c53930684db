#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/command.hpp"
#include "hebbline/experiment.hpp"

namespace hebbline {

/// An experiment's options, checked against its command. The getters fall back on the default.
class Options {
 public:
  /// Throws InputError for a field or option that the command does not take.
  Options(const Command& command, const Experiment& experiment);

  /// Whether the user gave the option.
  [[nodiscard]] bool has(std::string_view option) const;
  [[nodiscard]] bool flag(std::string_view option) const;
  [[nodiscard]] std::string text(std::string_view option) const;
  /// kMissing if there is neither a value nor a default.
  [[nodiscard]] double number(std::string_view option) const;
  [[nodiscard]] std::vector<std::string> all(std::string_view option) const;

 private:
  [[nodiscard]] const Option& declared(std::string_view option) const;

  const Command& command_;
  const std::vector<Setting>& given_;
};

}  // namespace hebbline
