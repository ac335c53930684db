#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "binding.hpp"
#include "command_line.hpp"
#include "commands/catalogue.hpp"
#include "commands/commands.hpp"
#include "core/embedded.hpp"
#include "core/fail.hpp"
#include "engine/choices.hpp"
#include "formats/hdf5/library.hpp"
#include "plot/colours.hpp"
#include "plot/render.hpp"
#include "plot/table_figure.hpp"
#include "readers/readers.hpp"
#include "subcommand.hpp"
#include "system/file.hpp"

namespace hebbline::python {
namespace {

void raise_in_python(const std::exception_ptr& thrown, void* /*unused*/) {
  const auto raise = [](PyObject* type, const Error& error) {
    PyErr_SetObject(type, to_python(error.what()).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const FileError& error) {
    const bool is_missing = std::strstr(error.what(), std::strerror(ENOENT)) != nullptr;
    raise(is_missing ? PyExc_FileNotFoundError : PyExc_OSError, error);
  } catch (const InputError& error) {
    raise(PyExc_ValueError, error);
  } catch (const Error& error) {
    raise(PyExc_RuntimeError, error);
  }
}

/// The command line makes a path absolute if the experiment file is elsewhere, but what is held in
/// memory has no place on disk.
void hold_file(Experiment& experiment, const std::string& name, const std::string& text) {
  const std::string absolute = std::filesystem::absolute(name).string();
  std::replace(experiment.rules.begin(), experiment.rules.end(), absolute, name);
  for (Setting& option : experiment.options) {
    if (option.value == absolute) option.value = name;
  }
  experiment.files[name] = text;
}

/// Through the command line's own code, so that keywords override an experiment file as flags do.
ExperimentFile experiment_of(nb::handle request) {
  cli::Arguments arguments{.positionals = {}, .flags = settings_from(request.attr("flags"))};
  const nb::object positionals = request.attr("positionals");
  for (const nb::handle word : positionals) arguments.positionals.push_back(text_from(word));
  ExperimentFile file =
      cli::make_experiment(cli::find_subcommand(text_from(request.attr("command"))), arguments);
  Experiment& experiment = file.experiment;
  for (const auto& [name, text] : texts_from(request.attr("files"))) {
    hold_file(experiment, name, text);
  }
  const auto recordings = nb::cast<nb::dict>(request.attr("recordings"));
  for (const auto [key, units] : recordings) {
    const std::string name = text_from(key);
    experiment.recordings[name] = std::make_shared<Recording>(recording_from(units, name));
    warn_if_seconds(*experiment.recordings[name]);
  }
  if (const nb::object schedule = request.attr("schedule"); !schedule.is_none()) {
    experiment.schedule.clear();
    for (const nb::handle step : schedule) experiment.schedule.push_back(settings_from(step));
  }
  return file;
}

/// Whether the figure follows from the table alone, and can wait until someone wants it.
bool is_plain_sweep(const Experiment& experiment) {
  const auto is_trace = [](const Setting& option) { return option.key == "trace"; };
  return experiment.command == "run" && experiment.cell.empty() &&
         std::none_of(experiment.options.begin(), experiment.options.end(), is_trace);
}

nb::dict perform(nb::handle request, int threads, bool quiet) {
  const ExperimentFile file = experiment_of(request);
  Result result;
  try {
    watch({.threads = threads, .draw = !is_plain_sweep(file.experiment)}, quiet,
          [&](const Context& context) { result = run(file.experiment, context); });
  } catch (const FileError& error) {
    throw FileError(file.locate(error.what()));
  } catch (const InputError& error) {
    throw InputError(file.locate(error.what()));
  }
  nb::dict documents;
  for (const auto& [extension, text] : result.documents) {
    documents[to_python(extension)] = to_python(text);
  }
  nb::dict parts;
  parts["experiment"] = to_python(result.experiment);
  parts["columns"] = to_python(std::move(result.table));
  parts["figure"] = result.figure ? to_python(std::move(*result.figure)) : nb::none();
  parts["documents"] = documents;
  return parts;
}

nb::object figure_of_run(nb::handle fields, nb::handle columns) {
  const Context context;
  Session session(find_command("run"), experiment_from(fields), context, file_readers());
  Table table = table_from(columns);
  if (table.find("rule") != nullptr && !session.experiment.rules.empty()) {
    table = with_shown_names(std::move(table), choose_rules(session));
  }
  return to_python(session.options.flag("trace") ? trace_figure(table, {}) : sweep_figure(table));
}

void save(nb::handle fields, nb::handle columns, nb::handle documents, nb::handle path) {
  save_result({experiment_from(fields), table_from(columns), {}, texts_from(documents)},
              text_from(path));
}

nb::object read(nb::handle path, nb::handle options, bool quiet) {
  const Experiment experiment{.command = "inspect", .options = settings_from(options)};
  const std::string name = text_from(path);
  std::shared_ptr<const Recording> recording;
  watch({}, quiet, [&](const Context& context) {
    recording = Session(find_command("inspect"), experiment, context, file_readers())
                    .inputs.recording(name);
  });
  return to_python(*recording);
}

nb::object built_in_text(nb::handle path) {
  const std::string wanted = text_from(path);
  for (const auto& [name, bytes] : embedded_files()) {
    if (name == wanted) return to_python(bytes);
  }
  return nb::none();
}

/// Each command's name and summary, and the name, kind, help and default of each of its arguments.
nb::list declared_commands() {
  constexpr std::array<std::string_view, 5> kKinds{"flag", "text", "path", "number", "count"};
  nb::list declared;
  for (const Command& command : commands()) {
    std::vector<Option> options = cli::find_subcommand(command.name).options;
    std::ranges::copy_if(command.options, std::back_inserter(options), &Option::is_positional);
    nb::list arguments;
    for (const Option& option : options) {
      arguments.append(nb::make_tuple(to_python(option.name),
                                      to_python(kKinds.at(static_cast<std::size_t>(option.kind))),
                                      to_python(option.help), to_python(option.default_text)));
    }
    declared.append(nb::make_tuple(to_python(command.name), to_python(command.summary), arguments));
  }
  return declared;
}

int command_line(nb::handle words) {
  std::vector<std::string> arguments;
  for (const nb::handle word : words) arguments.push_back(text_from(word));
  std::vector<char*> argv(arguments.size() + 1);
  for (std::size_t k = 0; k < arguments.size(); ++k) argv[k] = arguments[k].data();
  const nb::gil_scoped_release unlocked;
  return cli::run_command_line(static_cast<int>(arguments.size()), argv.data());
}

void bind(nb::module_& module) {
  // From the import on, no damaged file can take the session down.
  hdf5::guard_against_crashes();
  // Loaded rules are cached until the process ends.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(raise_in_python);
  module.attr("version") = to_python(version());
  module.def("perform", perform);
  module.def("figure_of_run", figure_of_run);
  module.def("save", save);
  module.def("read", read);
  module.def("catalogue",
             [](nb::handle kind) { return to_python(list_catalogue(text_from(kind))); });
  module.def("describe", [](nb::handle name) { return to_python(describe(text_from(name))); });
  module.def("built_in_text", built_in_text);
  module.def("read_text", [](nb::handle path) { return to_python(read_file(text_from(path))); });
  module.def("commands", declared_commands);
  module.def("command_line", command_line);
  module.def("set_spare_font", [](nb::handle path) { set_spare_font(text_from(path)); });
  module.def("diverging", plot::diverging);
  bind_dw(module);
}

}  // namespace
}  // namespace hebbline::python

NB_MODULE(_core, module) { hebbline::python::bind(module); }
