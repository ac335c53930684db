#include "commands/reproduce/runs.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <tuple>
#include <utility>

#include "commands/commands.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "engine/session.hpp"
#include "readers/readers.hpp"

namespace hebbline::reproduce {
namespace {

struct Job {
  Experiment experiment;
  /// For messages: the first file that asked for it, and its name there.
  std::string origin;
  bool draws = false;
  bool warns = false;
  std::shared_ptr<Result> result = std::make_shared<Result>();
};

bool has_tree(const Experiment& experiment) { return split(experiment.cell, ':').front() == "ca1"; }

bool are_alike(const Experiment& a, const Experiment& b) {
  const auto fields = [](const Experiment& e) {
    return std::tie(e.command, e.rules, e.protocol, e.cell, e.sweeps, e.trials, e.seed, e.options,
                    e.schedule, e.directory);
  };
  return fields(a) == fields(b) && a.settings == b.settings;
}

/// With the trials, seed and morphology of the command line.
Experiment as_asked(Experiment experiment, Session& session) {
  const Experiment& asked = session.experiment;
  if (asked.trials && experiment.trials > 1) experiment.trials = asked.trials;
  if (asked.seed != Experiment().seed) experiment.seed = asked.seed;
  if (session.options.has("morphology") && has_tree(experiment)) {
    const std::string name = session.options.text("morphology");
    experiment.options.push_back({"morphology", name});
    experiment.files[name] = session.inputs.embed(name);
  }
  return experiment;
}

/// Columns that claims and panels find handier: times in s and min, and the spread over trials.
void add_derived_columns(Result& result) {
  const auto add = [&](std::string_view source, const char* name, const char* unit, auto convert) {
    const Column* const from = result.table.find(source);
    if (from == nullptr || result.table.find(name) != nullptr) return;
    Column column{.name = name, .unit = unit, .numbers = from->numbers};
    std::transform(column.numbers.begin(), column.numbers.end(), column.numbers.begin(), convert);
    result.table.columns.push_back(std::move(column));
  };
  const double root = std::sqrt(static_cast<double>(result.experiment.trials.value_or(1)));
  add("time_ms", "time_s", "s", [](double ms) { return ms / 1000; });
  add("time_ms", "time_min", "min", [](double ms) { return ms / 60'000; });
  add("dw_sem", "dw_sd", "", [&](double sem) { return sem * root; });
}

void perform(Job& job, Session& session) {
  double reported = 0;
  Context context{.draw = job.draws, .stop = session.progress.context().stop};
  context.on_progress = [&](double share) {
    if (share > reported) session.progress.advance(share - std::exchange(reported, share));
  };
  if (job.warns) {
    context.on_warning = [&](const std::string& text) {
      session.progress.warn(job.origin + ": " + text);
    };
  }
  try {
    // Not through run(), so that all jobs share the threads that the user has allowed.
    const Command& command = find_command(job.experiment.command);
    Session inner(command, job.experiment, context, file_readers());
    command.run(inner);
    *job.result = inner.output.finish();
  } catch (const InputError& error) {
    fail("{}: {}", job.origin, error.what());
  }
  session.progress.advance(1 - reported);
}

Job job_of(const FigureFile& figure, const std::string& name, Session& session) {
  return {as_asked(figure.runs.at(name), session),
          fmt::format("{}, run {}", quote(figure.path), quote(name))};
}

}  // namespace

void run_figures(std::span<Paper> papers, Session& session) {
  std::vector<Job> jobs;
  for (Paper& paper : papers) {
    for (FigureFile& figure : paper.figures) {
      const auto need = [&](const std::string& name, bool draws) {
        Job wanted = job_of(figure, name, session);
        // The papers' own protocols go where the models warn, as their captions say.
        wanted.warns = !paper.is_built_in;
        auto job = std::find_if(jobs.begin(), jobs.end(), [&](const Job& other) {
          return are_alike(other.experiment, wanted.experiment);
        });
        if (job == jobs.end()) job = jobs.insert(job, std::move(wanted));
        job->draws = job->draws || draws;
        figure.results[name] = job->result;
      };
      for (const Claim& claim : figure.claims) {
        for (const Check& check : claim.checks) {
          for (const std::string& name : check.selection().runs()) need(name, false);
        }
      }
      if (!session.output.draws()) continue;
      for (const PanelPlan& panel : figure.panels) {
        for (const std::string& name : panel.runs()) need(name, name == panel.drawn_run());
      }
    }
  }
  session.progress.expect(static_cast<double>(jobs.size()));
  parallel_for(jobs.size(), [&](std::size_t index) {
    perform(jobs[index], session);
    add_derived_columns(*jobs[index].result);
  });
}

Table run_one(FigureFile& figure, const std::string& name, Session& session) {
  if (!figure.runs.contains(name)) {
    std::vector<std::string> names;
    for (const auto& [known, experiment] : figure.runs) names.push_back(known);
    fail("{} has no run {}. {}", quote(figure.path), quote(name), suggest(name, names));
  }
  Job job = job_of(figure, name, session);
  job.warns = true;
  job.draws = session.output.draws();
  session.progress.expect(1);
  perform(job, session);
  if (job.result->figure) session.output.set_figure(*job.result->figure);
  return std::move(job.result->table);
}

std::string tree_in_use(const FigureFile& figure, const Session& session) {
  for (const auto& [name, experiment] : figure.runs) {
    if (!has_tree(experiment)) continue;
    std::string file = session.options.text("morphology");
    for (const auto& [key, value] : experiment.options) {
      if (key == "morphology" && file.empty()) file = value;
    }
    if (file.empty()) {
      return "The CA1 cell has the built-in stand-in tree; --morphology FILE.swc gives it another.";
    }
    return fmt::format("The CA1 cell has the morphology of {}.",
                       quote(std::filesystem::path(file).filename().string()));
  }
  return {};
}

}  // namespace hebbline::reproduce
