#include "commands/commands.hpp"

#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "distribute/dispatcher.hpp"
#include "engine/session.hpp"
#include "readers/readers.hpp"

namespace hebbline {

// Each is defined in the file of its name.
Command run_command();
Command pairs_command();
Command connections_command();
Command inspect_command();
Command susceptibility_command();
Command predict_command();
Command fit_command();
Command compare_command();
Command design_command();
Command reproduce_command();
Command export_command();

std::span<const Command> commands() {
  static const std::vector<Command> all{
      run_command(),     predict_command(),        pairs_command(),  connections_command(),
      inspect_command(), susceptibility_command(), fit_command(),    compare_command(),
      design_command(),  reproduce_command(),      export_command(),
  };
  return all;
}

const Command& find_command(std::string_view name) {
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    if (command.name == name) return command;
    names.emplace_back(command.name);
  }
  fail("unknown command {}. {}", quote(name), suggest(name, names));
}

Result run(const Experiment& experiment, const Context& context, const Route& route) {
  const Command& command = find_command(experiment.command);
  Session session(command, experiment, context, file_readers(), route);
  try {
    with_threads(context.threads, [&] { command.run(session); });
  } catch (const ShareDone&) {
    return {};
  }
  // Collects what a rule has doubted since the last report of progress.
  session.progress.advance(0);
  return session.output.finish();
}

Result run(const Experiment& experiment, const Context& context) {
  return run(experiment, context, {});
}

}  // namespace hebbline
