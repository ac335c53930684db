#pragma once

#include "core/progress.hpp"
#include "engine/inputs.hpp"
#include "engine/options.hpp"
#include "engine/output.hpp"

namespace hebbline {

/// One run of a command. The command gets all of it, and hands on only the parts that are needed.
class Session {
  Result result_;

 public:
  Session(const Command& chosen, Experiment asked, const Context& context,
          const Readers* readers = nullptr, Route route = {})
      : result_{std::move(asked)},
        command(chosen),
        experiment(result_.experiment),
        options(chosen, experiment),
        progress(context),
        inputs(result_.experiment, options, progress, readers),
        output(*this, result_, std::move(route)) {}

  const Command& command;
  const Experiment& experiment;
  const Options options;
  Progress progress;
  Inputs inputs;
  Output output;
};

}  // namespace hebbline
