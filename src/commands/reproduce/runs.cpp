#include "commands/reproduce/runs.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <utility>

#include "commands/commands.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "engine/choices.hpp"
#include "readers/readers.hpp"

namespace hebbline::reproduce {
namespace {

struct Job {
  Variant variant;
  /// For messages: the first file that asked for it, and its name there.
  std::string origin;
  bool draws = false;
  bool warns = false;
  std::shared_ptr<Result> result = std::make_shared<Result>();
};

bool has_tree(const Experiment& experiment) { return split(experiment.cell, ':').front() == "ca1"; }

/// With the trials, seed and morphology of the command line.
Variant as_asked(Variant variant, Session& session) {
  Experiment& experiment = variant.experiment;
  const Experiment& asked = session.experiment;
  if (asked.trials && experiment.trials > 1) experiment.trials = asked.trials;
  if (asked.seed != Experiment().seed) experiment.seed = asked.seed;
  if (session.options.has("morphology") && has_tree(experiment)) {
    const std::string name = session.options.text("morphology");
    experiment.options.push_back({"morphology", name});
    experiment.files[name] = session.inputs.embed(name);
  }
  return variant;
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

/// Not through run(), so that all jobs share the threads that the user has allowed.
Result run_within(const Experiment& experiment, const Context& context) {
  const Command& command = find_command(experiment.command);
  Session inner(command, experiment, context, file_readers());
  command.run(inner);
  return inner.output.finish();
}

void perform(Job& job, Session& session) {
  const auto run = [&](const Experiment& experiment, double weight) {
    double reported = 0;
    Context context{.draw = job.draws, .stop = session.progress.context().stop};
    context.on_progress = [&](double share) {
      if (share > reported)
        session.progress.advance(weight * (share - std::exchange(reported, share)));
    };
    if (job.warns) {
      context.on_warning = [&](const std::string& text) {
        session.progress.warn(job.origin + ": " + text);
      };
    }
    Result result = run_within(experiment, context);
    session.progress.advance(weight * (1 - reported));
    return result;
  };
  try {
    *job.result = job.variant(run);
  } catch (const InputError& error) {
    fail("{}: {}", job.origin, error.what());
  }
}

/// Starts a job and stops it at once, to learn which of the user's keys it lacks. Those leave its
/// settings, and join `refusals` with a message each.
void drop_foreign_settings(Job& job, std::span<const Setting> given,
                           std::map<std::string, std::string>& refusals) {
  const std::atomic<bool> stop = true;
  std::vector<Setting>& settings = job.variant.experiment.settings;
  try {
    run_within(job.variant.experiment, {.stop = &stop});
  } catch (const Interrupted&) {
    return;
  } catch (const UnknownKey& error) {
    const auto is_it = [&](const Setting& setting) { return setting.key == error.key; };
    const std::string message = fmt::format("{}: {}", job.origin, error.what());
    if (std::none_of(given.begin(), given.end(), is_it) || std::erase_if(settings, is_it) == 0) {
      throw InputError(message);
    }
    refusals.emplace(error.key, message);
    drop_foreign_settings(job, given, refusals);
  } catch (const InputError& error) {
    fail("{}: {}", job.origin, error.what());
  }
}

Job job_of(const FigureFile& figure, const std::string& name, Session& session) {
  return {as_asked(figure.runs.at(name), session),
          fmt::format("{}, run {}", quote(figure.path), quote(name))};
}

/// Even one whose table is not needed now, as a panel's is not without a picture.
bool any_run_has(const std::string& key, std::span<const Paper> papers, Session& session) {
  std::map<std::string, std::string> refusals;
  for (const Paper& paper : papers) {
    for (const FigureFile& figure : paper.figures) {
      for (const auto& run : figure.runs) {
        Job job = job_of(figure, run.first, session);
        drop_foreign_settings(job, session.experiment.settings, refusals);
        if (job.variant.has(key)) return true;
      }
    }
  }
  return false;
}

/// A setting serves the runs that have its key. If none has, it is refused before any work.
void settle_settings(std::span<Job> jobs, std::span<const Paper> papers, Session& session) {
  const std::vector<Setting>& given = session.experiment.settings;
  if (given.empty()) return;
  std::map<std::string, std::string> refusals;
  for (Job& job : jobs) {
    session.progress.advance(0);
    drop_foreign_settings(job, given, refusals);
  }
  for (const auto& refusal : refusals) {
    const auto count = std::count_if(
        jobs.begin(), jobs.end(), [&](const Job& job) { return job.variant.has(refusal.first); });
    if (count == 0 && !any_run_has(refusal.first, papers, session))
      throw InputError(refusal.second);
    session.progress.note(
        fmt::format("{} of the {} runs have the key {}; the others run without it.", count,
                    jobs.size(), quote(refusal.first)));
  }
}

std::vector<std::string> runs_needed(const FigureFile& figure, const Needs& needs) {
  std::vector<std::string> names;
  const auto add = [&](const std::vector<std::string>& more) {
    names.insert(names.end(), more.begin(), more.end());
  };
  for (const Claim& claim : needs.claims ? std::span(figure.claims) : std::span<const Claim>()) {
    for (const Score& score : claim.scores) {
      for (const Check& check : score.checks) add(check.selection().runs());
    }
  }
  for (const PanelPlan& panel : figure.panels) {
    if (needs.panels) add(panel.runs());
    for (const Layer& layer : panel.layers()) {
      if (needs.comparisons && layer.has_published()) add(layer.runs());
    }
  }
  return names;
}

}  // namespace

void run_figures(std::span<Paper> papers, const Needs& needs, Session& session) {
  std::vector<Job> jobs;
  for (Paper& paper : papers) {
    for (FigureFile& figure : paper.figures) {
      for (const std::string& name : runs_needed(figure, needs)) {
        Job wanted = job_of(figure, name, session);
        // The papers' own protocols go where the models warn, as their captions say.
        wanted.warns = !paper.is_built_in;
        auto job = std::find_if(jobs.begin(), jobs.end(), [&](const Job& other) {
          return other.variant.is_like(wanted.variant);
        });
        if (job == jobs.end()) job = jobs.insert(job, std::move(wanted));
        for (const PanelPlan& panel : figure.panels) {
          job->draws = job->draws || (needs.panels && panel.drawn_run() == name);
        }
        figure.results[name] = job->result;
      }
    }
  }
  settle_settings(jobs, papers, session);
  session.progress.expect(static_cast<double>(jobs.size()));
  parallel_for(jobs.size(), [&](std::size_t index) {
    perform(jobs[index], session);
    add_derived_columns(*jobs[index].result);
  });
  for (Paper& paper : needs.claims ? papers : std::span<Paper>()) {
    for (FigureFile& figure : paper.figures) {
      for (Claim& claim : figure.claims) {
        for (Score& score : claim.scores) score.judge(figure.results);
      }
    }
  }
}

Table run_one(FigureFile& figure, const std::string& name, Session& session) {
  if (!figure.runs.contains(name)) {
    std::vector<std::string> names;
    for (const auto& [known, variant] : figure.runs) names.push_back(known);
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
  for (const auto& [name, variant] : figure.runs) {
    const Experiment& experiment = variant.experiment;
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
