#include <algorithm>
#include <cmath>
#include <filesystem>

#include "commands/commands.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "distribute/dispatcher.hpp"
#include "engine/session.hpp"
#include "launcher.hpp"
#include "outputs.hpp"
#include "plot/render.hpp"
#include "store/checkpoint.hpp"
#include "store/result_writer.hpp"
#include "store/shards.hpp"
#include "subcommand.hpp"
#include "system/file.hpp"
#include "system/interrupt.hpp"
#include "system/output_file.hpp"
#include "terminal.hpp"

namespace hebbline::cli {
namespace {

namespace fs = std::filesystem;

constexpr double kMostShards = 1e6;

void refuse_if_same(const std::string& input, const std::string& output) {
  std::error_code ignored;
  if (fs::equivalent(input, output, ignored)) {
    fail("writing {} would overwrite an input of this run. Choose another name.", quote(output));
  }
}

void check_spares_inputs(const std::string& output, const Experiment& experiment) {
  if (is_stream(output)) return;
  std::vector<std::string> inputs = experiment.rules;
  for (const Option& option : find_command(experiment.command).options) {
    for (const auto& [key, value] : experiment.options) {
      if (key == option.name && option.kind == Option::Kind::path) inputs.push_back(value);
    }
  }
  for (const std::string& input : inputs) {
    refuse_if_same(file_of(fs::path(experiment.directory) / input), output);
  }
}

int threads_of(const Arguments& arguments) {
  if (!arguments.has("threads")) return job_threads();
  const Parameter threads = whole("--threads", 0, {0, 4096}, "");
  return static_cast<int>(parse_value(threads, arguments.text("threads")).number);
}

/// Whether a figure is asked for, by itself or in a report.
bool draws(const Arguments& arguments) {
  const std::vector<std::string> outputs = arguments.all("output");
  return arguments.has("plot") || arguments.has("report") ||
         std::any_of(outputs.begin(), outputs.end(),
                     [](const std::string& path) { return extension_of(path) == ".html"; });
}

Result run_with_messages(const ExperimentFile& file, const Arguments& arguments,
                         const Route& route) {
  ProgressBar progress;
  Context context{
      .threads = threads_of(arguments), .draw = draws(arguments), .stop = &catch_interrupts()};
  // Notes wait until the work is under way, so that bad input gets one message and nothing else.
  std::vector<std::string> notes;
  const auto say_notes = [&] {
    if (!notes.empty()) progress.erase();
    for (const std::string& note : notes) say("note", note);
    notes.clear();
  };
  context.on_warning = [&](const std::string& message) {
    progress.erase();
    say("warning", message);
  };
  if (!arguments.has("quiet")) {
    context.on_note = [&](const std::string& message) { notes.push_back(message); };
    context.on_progress = [&](double share) {
      say_notes();
      progress.update(share);
    };
  }
  try {
    Result result = run(file.experiment, context, route);
    say_notes();
    if (*context.stop) throw Interrupted();
    return result;
  } catch (const InputError& error) {
    throw InputError(file.locate(error.what()));
  }
}

/// Whether an output gets a command's code as it is, and not the table that holds it.
bool takes_code(const Experiment& experiment, const std::string& output) {
  const std::string extension = extension_of(output);
  return find_command(experiment.command).writes_code && extension != ".csv" &&
         extension != ".json" && extension != ".h5" && extension != ".hdf5";
}

void write_code(const Result& result, std::vector<std::string> outputs) {
  const std::string& code = result.table["code"].texts.front();
  if (outputs.empty()) outputs.emplace_back(kStandardOutput);
  for (const std::string& output : outputs) {
    takes_code(result.experiment, output) ? write_file(output, code) : save_result(result, output);
  }
}

void check_outputs(const Experiment& experiment, const Arguments& arguments) {
  const std::vector<std::string> outputs = arguments.all("output");
  const std::vector<std::string> plots = arguments.all("plot");
  for (const std::string& output : outputs) {
    const std::string_view document = find_command(experiment.command).document;
    const bool is_document = !document.empty() && extension_of(output) == document;
    const std::vector<std::string>& rules = experiment.rules;
    if (is_document && document == ".toml" &&
        (rules.size() > 1 || rules == std::vector<std::string>{"all"})) {
      fail("{} can hold one rule. Fit each by itself, or write a .csv file.", quote(output));
    }
    is_document || takes_code(experiment, output) ? check_writable(output)
                                                  : check_result_path(output);
    check_spares_inputs(output, experiment);
  }
  for (const std::string& plot : plots) check_figure_path(plot);
  for (const std::string& report : arguments.all("report")) {
    if (extension_of(report) != ".html") {
      fail("the report {} is a web page. End its name in .html.", quote(report));
    }
    check_writable(report);
  }
}

/// Which share of the work this process has.
Dispatcher::Setup setup_of(const Experiment& experiment, const Arguments& arguments) {
  Dispatcher::Setup setup{.ranks = job_ranks(), .resumes = arguments.has("resume")};
  if (!arguments.has("shard")) return setup;
  const std::string text = arguments.text("shard");
  const std::vector<std::string_view> fields = split(text, '/');
  const double shard = parse_number(fields.front()).value_or(0);
  const double shards = fields.size() == 2 ? parse_number(fields.back()).value_or(0) : 0;
  if (shard < 1 || shard > shards || shards > kMostShards || shard != std::floor(shard) ||
      shards != std::floor(shards)) {
    fail("--shard {} is not one of the shards. Write K/N, with K from 1 to N and N up to {:.0f}.",
         quote(text), kMostShards);
  }
  if (arguments.all("output").size() != 1) {
    fail("a shard goes to one file. Give -o once, as in -o {:.0f}.shard.", shard);
  }
  if (arguments.has("plot")) fail("a shard is not drawn. Give --plot to 'hebbline merge'.");
  setup.shard = static_cast<std::uint64_t>(shard);
  setup.shards = static_cast<std::uint64_t>(shards);
  setup.shard_path = arguments.text("output");
  check_spares_inputs(setup.shard_path, experiment);
  return setup;
}

/// Beside the first output that is a file. Null if there is none.
std::unique_ptr<Checkpoint> open_checkpoint(const Arguments& arguments) {
  std::vector<std::string> files = arguments.all("output");
  std::erase_if(files, is_stream);
  if (files.empty() && arguments.has("resume")) {
    fail("--resume continues a run that wrote to a file. Give the same -o FILE as before.");
  }
  if (files.empty()) return nullptr;
  auto checkpoint = std::make_unique<Checkpoint>(files.front());
  if (arguments.has("resume") || checkpoint->earlier() != nullptr) {
    for (const std::string& file : files) remove_abandoned_drafts(file);
  }
  return checkpoint;
}

void run_and_write(const ExperimentFile& file, const Arguments& arguments,
                   Dispatcher::Setup setup) {
  const bool is_shard = setup.shard > 0;
  Outputs outputs(arguments.all("output"));
  std::optional<Dispatcher> dispatcher;
  Route route;
  if (find_command(file.experiment.command).is_divisible) {
    route = dispatcher.emplace(std::move(setup)).route();
    if (outputs.can_stream()) route.stream = std::bind_front(&Outputs::stream, &outputs);
  }
  route.is_screen = !outputs.can_stream() && !arguments.has("report");
  const Result result = run_with_messages(file, arguments, route);
  if (is_shard) return;
  const std::vector<std::string> plots = arguments.all("plot");
  if (!plots.empty() && !result.figure) {
    fail("this {} has nothing to draw. Leave out --plot.", file.experiment.command);
  }
  for (const std::string& report : arguments.all("report")) save_result(result, report);
  if (find_command(file.experiment.command).writes_code) {
    return write_code(result, arguments.all("output"));
  }
  outputs.finish(result);
  for (const std::string& plot : plots) save_figure(*result.figure, plot);
}

void follow_the_leader(const Experiment& experiment, const Arguments& arguments) {
  if (!find_command(experiment.command).is_divisible) return;
  const Dispatcher dispatcher(setup_of(experiment, arguments));
  const auto report = [](const std::string& warning) { job_ranks()->report_warning(warning); };
  run(experiment, {.threads = threads_of(arguments), .on_warning = report}, dispatcher.route());
}

}  // namespace

void perform_experiment(const Subcommand& subcommand, const Arguments& arguments) {
  const ExperimentFile file = make_experiment(subcommand, arguments);
  if (is_follower()) return follow_the_leader(file.experiment, arguments);
  Dispatcher::Setup setup = setup_of(file.experiment, arguments);
  if (setup.shard == 0) {
    check_outputs(file.experiment, arguments);
  } else {
    check_writable(setup.shard_path);
  }
  const std::unique_ptr<Checkpoint> checkpoint = open_checkpoint(arguments);
  setup.checkpoint = checkpoint.get();
  const bool had_checkpoint = checkpoint && checkpoint->earlier() != nullptr;
  try {
    run_and_write(file, arguments, setup);
  } catch (const InputError&) {
    // The same input would be refused again.
    if (checkpoint && !had_checkpoint) checkpoint->remove();
    throw;
  } catch (...) {
    if (checkpoint && checkpoint->is_in_use() && !arguments.has("quiet")) {
      say("note", fmt::format("what is done is in {}. Add --resume to continue from there.",
                              quote(checkpoint->path())));
    }
    throw;
  }
  if (checkpoint) checkpoint->remove();
  const std::string extension = extension_of(setup.shard_path);
  if (extension == ".csv" || extension == ".json" || extension == ".h5") {
    say("warning",
        fmt::format("despite its name, {} is a shard, which only 'hebbline merge' reads.",
                    quote(setup.shard_path)));
  }
}

void merge_shards(const Subcommand& /*subcommand*/, const Arguments& arguments) {
  Shards shards(arguments.positionals);
  const Node stored = parse_json(shards.identity().experiment, shards.path());
  const ExperimentFile file{stored_experiment_from(stored), {}};
  if (!find_command(file.experiment.command).is_divisible) {
    fail("the shard {} is damaged. Run it again.", quote(shards.path()));
  }
  check_outputs(file.experiment, arguments);
  for (const std::string& output : arguments.all("output")) {
    for (const std::string& shard : arguments.positionals) refuse_if_same(shard, output);
  }
  run_and_write(file, arguments, {.merged = &shards});
}

}  // namespace hebbline::cli
