#include "explore/question.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "commands/commands.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "engine/session.hpp"
#include "engine/sweep.hpp"
#include "formats/workbook/any_table.hpp"
#include "inference/data.hpp"
#include "protocols/protocol.hpp"
#include "readers/readers.hpp"
#include "subcommand.hpp"

namespace hebbline::cli {
namespace {

constexpr auto kPageCommands =
    std::to_array<std::string_view>({"run", "predict", "compare", "design", "read"});
constexpr auto kPageFlags = std::to_array<std::string_view>(
    {"rule", "protocol", "set", "sweep", "trace", "data", "where", "at", "posterior", "effort"});
constexpr double kMostPoints = 5000;
constexpr double kMostSpikes = 200'000;
constexpr double kMostRules = 32;
constexpr double kMostMeasurements = 2000;

template <class Value, class... Options>
Value refuse_file(const std::string& path, const Options&... /*options*/) {
  fail("the page reads no file but the one dropped on it, which is not {}.", quote(path));
}

/// The usual readers of bytes, but none that opens a path.
const Readers* page_readers() {
  static const Readers readers = [] {
    Readers held_only = *file_readers();
    held_only.exists = [](const std::string&) { return false; };
    held_only.bytes = held_only.epochs_text = refuse_file<std::string>;
    held_only.spikes = refuse_file<Recording, ReadOptions>;
    return held_only;
  }();
  return &readers;
}

void check_amount(double amount, double most, std::string_view what) {
  if (amount <= most) return;
  fail("that makes {:.0f} {}, and the page stops at {:.0f}. Ask for fewer, or use the command.",
       amount, what, most);
}

/// A limit on time alone would not bound the memory.
void check_stimuli(const Experiment& experiment) {
  if (experiment.protocol.empty()) return;
  const Protocol& protocol = find_protocol(experiment.protocol);
  const auto key_of = [](const Setting& setting) {
    return setting.key.substr(setting.key.rfind('.') + 1);
  };
  Values values(protocol);
  for (const Setting& setting : experiment.settings) {
    const std::string key = key_of(setting);
    if (key == "sample_ms") fail("the page picks sample_ms itself.");
    if (protocol.find(key)) values.set(key, setting.value);
  }
  if (experiment.sweeps.empty())
    return check_amount(expected_spikes(protocol.make(values)), kMostSpikes, "spikes");
  const std::optional<std::size_t> swept = protocol.find(key_of(experiment.sweeps[0]));
  if (experiment.sweeps.size() > 1 || !swept) fail("the page sweeps one setting of the protocol.");
  const Sweep sweep(protocol.parameters[*swept], experiment.sweeps[0].value);
  const std::size_t rules = std::max<std::size_t>(experiment.rules.size(), 1);
  check_amount(static_cast<double>(sweep.size()) * static_cast<double>(rules), kMostPoints, "rows");
  for (std::uint64_t index = 0; index < sweep.size(); ++index) {
    values.set(*swept, sweep[index]);
    check_amount(expected_spikes(protocol.make(values)), kMostSpikes, "spikes");
  }
}

void list_measurements(Session& session) {
  using Kind = Column::Kind;
  Table table{{{"id", Kind::text},
               {"pre_ms", Kind::text},
               {"post_ms", Kind::text},
               {"repeats"},
               {"repeat_hz"},
               {"change"},
               {"sem"}}};
  for (const DataSet& data :
       read_data(session.options.all("data"), session.options.all("where"), Inference::posterior,
                 session.inputs, session.experiment, session.progress)) {
    for (const Measurement& row : data.rows) {
      table["id"].texts.push_back(row.id);
      table["pre_ms"].texts.push_back(format_times(row.pre_ms));
      table["post_ms"].texts.push_back(format_times(row.post_ms));
      table["repeats"].numbers.push_back(row.repeats);
      table["repeat_hz"].numbers.push_back(row.repeat_hz);
      table["change"].numbers.push_back(row.change);
      table["sem"].numbers.push_back(row.sem);
      check_amount(expected_spikes(motif_of(data, row)), kMostSpikes, "spikes in one row");
    }
  }
  check_amount(static_cast<double>(table.rows()), kMostMeasurements, "rows of data");
  session.output.add_rows(table);
}

Result perform(const Command& command, const Experiment& experiment, const Context& context) {
  Session session(command, experiment, context, page_readers());
  with_threads(context.threads, [&] { command.run(session); });
  return session.output.finish();
}

/// The dropped file, under each name by which the flags mean it.
std::map<std::string, std::string> held_files(const Question& question) {
  check_amount(static_cast<double>(question.file_bytes.size()), kMostFileBytes, "bytes in a file");
  std::map<std::string, std::string> files;
  for (const auto& [flag, name] : question.flags) {
    if (flag != "data") continue;
    if (name == question.file_name || without_sheet(name) == question.file_name) {
      files.try_emplace(name, question.file_bytes);
    } else if (!built_in_table(name)) {
      refuse_file<void>(name);
    }
  }
  return files;
}

/// The data as they were understood.
Result read_rows(const Question& question, const Context& context) {
  static const Command command{"read", "", "", {}, with_data_options({}), list_measurements};
  Experiment experiment{.command = "read", .files = held_files(question)};
  for (const Setting& flag : question.flags) {
    if (flag.key == "data" || flag.key == "where") experiment.options.push_back(flag);
  }
  return perform(command, experiment, context);
}

void check_offered(const std::string& command, const Arguments& arguments) {
  if (std::ranges::count(kPageCommands, command) == 0) {
    fail("the page does not offer the command {}.", quote(command));
  }
  for (const Setting& flag : arguments.flags) {
    if (std::ranges::count(kPageFlags, flag.key) == 0)
      fail("the page does not offer {}.", quote(flag_of(flag.key)));
  }
  const auto count = [&](std::string_view flag) {
    return static_cast<double>(arguments.all(flag).size());
  };
  check_amount(parse_number(arguments.text("effort")).value_or(1), 1, "times the usual effort");
  check_amount(count("data"), 1, "data sets");
  check_amount(count("rule"), arguments.has("trace") ? 1 : kMostRules, "rules");
  if (arguments.has("trace") && arguments.has("sweep")) fail("the page does not sweep a trace.");
  if (arguments.has("at") && arguments.all("at") != arguments.all("data")) {
    fail("the page gives --at only the data themselves.");
  }
}

}  // namespace

Result answer(const Question& question, const Context& context) {
  const Arguments arguments{{}, question.flags};
  check_offered(question.command, arguments);
  if (question.command == "read") return read_rows(question, context);
  if (arguments.has("data")) read_rows(question, {.stop = context.stop});
  Experiment experiment = make_experiment(find_subcommand(question.command), arguments).experiment;
  experiment.files = held_files(question);
  check_stimuli(experiment);
  return perform(find_command(experiment.command), experiment, context);
}

std::chrono::seconds time_allowed(const Question& question) {
  return std::chrono::seconds(question.command == "run" ? 30 : 600);
}

}  // namespace hebbline::cli
