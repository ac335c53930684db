#include "explore/messages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "inference/data.hpp"
#include "plot/colours.hpp"
#include "plot/render.hpp"
#include "protocols/protocol.hpp"
#include "rules/rule.hpp"

namespace hebbline::cli {
namespace {

using Json = nlohmann::json;

constexpr std::size_t kMostRowsShown = 200;
constexpr std::size_t kMostQuestionBytes = 64U << 10U;

std::string line_of(const Json& message) {
  return message.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

/// An infinite end of a range becomes null.
Json entry_of(const Parameter& parameter) {
  constexpr std::array kKinds{"real", "count", "choice", "times"};
  return {{"name", parameter.name},
          {"kind", kKinds.at(static_cast<std::size_t>(parameter.kind))},
          {"unit", parameter.unit},
          {"help", parameter.help},
          {"choices", split(parameter.text, '|')},
          {"low", parameter.range.low},
          {"high", parameter.range.high},
          {"excludesLow", parameter.range.excludes_low},
          {"plausible", {parameter.fit.low, parameter.fit.high}},
          {"isCommon", parameter.is_common}};
}

Json entry_of(const Description& description) {
  Json entry{{"name", description.name},
             {"title", description.title},
             {"citation", description.citation},
             {"equations", description.equations}};
  for (const Parameter& parameter : description.parameters) {
    entry["parameters"].push_back(entry_of(parameter));
  }
  for (const Preset& preset :
       description.presets.empty() ? std::vector<Preset>(1) : description.presets) {
    const Values values(description, preset.name);
    Json texts = Json::object();
    for (std::size_t k = 0; k < description.parameters.size(); ++k) {
      const Parameter& parameter = description.parameters[k];
      texts[std::string(parameter.name)] = format_value(parameter, values.at(k));
    }
    entry["presets"].push_back({{"name", preset.name}, {"help", preset.help}, {"values", texts}});
  }
  return entry;
}

Json entry_of(const Column& column) {
  Json cells = Json::array();
  for (std::size_t row = 0; row < std::min(column.size(), kMostRowsShown); ++row) {
    cells.push_back(column.cell(row));
  }
  return {{"name", column.name}, {"isText", column.kind == Column::Kind::text}, {"cells", cells}};
}

/// The panels of a trace share the axis of its raster.
void zoom_to_spikes(Panel& raster, const Table& trace) {
  constexpr double kBeforeMs = 5;
  constexpr double kAfterMs = 150;
  if (raster.series.empty() || raster.series[0].x.empty()) return;
  const double per_ms = raster.x.label.ends_with("(s)") ? 1e-3 : 1;
  const auto [first, last] = std::ranges::minmax(raster.series[0].x);
  raster.x.min = first - kBeforeMs * per_ms;
  raster.x.max =
      std::min(last + kAfterMs * per_ms, (trace["time_ms"].numbers.back() + kBeforeMs) * per_ms);
}

}  // namespace

std::string menu_message() {
  Json menu{{"version", version()}, {"mostFileBytes", kMostFileBytes}};
  for (const Rule& rule : rules()) menu["rules"].push_back(entry_of(rule));
  for (const Protocol& protocol : protocols()) menu["protocols"].push_back(entry_of(protocol));
  for (const DataSet& data : built_in_data()) {
    menu["data"].push_back({{"name", data.name},
                            {"title", data.title},
                            {"citation", data.citation},
                            {"preparation", data.preparation}});
  }
  for (const plot::Colour colour : plot::kPalette) {
    menu["palette"].push_back(fmt::format("#{:06x}", colour));
  }
  return line_of(menu);
}

Question parse_question(std::string_view body) try {
  const std::string_view line = body.substr(0, body.find('\n'));
  if (line.size() > kMostQuestionBytes) fail("the request has too many settings for the page.");
  const Json asked = Json::parse(line, [](int depth, Json::parse_event_t, const Json&) {
    if (depth > 4) fail("the request is nested too deeply.");
    return true;
  });
  Question question{.command = asked.at("command").get<std::string>(),
                    .file_name = asked.value("file", ""),
                    .file_bytes = std::string(body.substr(std::min(line.size() + 1, body.size()))),
                    .view = asked.value("view", ""),
                    .room = asked.value("room", kInfinity),
                    .mark = asked.value("mark", kMissing),
                    .zooms = asked.value("zoom", false)};
  for (const Json& flag : asked.at("flags")) {
    question.flags.push_back({flag.at(0).get<std::string>(), flag.at(1).get<std::string>()});
  }
  return question;
} catch (const Json::exception&) {
  fail("the request is not one that the page makes. Reload the page.");
}

std::string progress_message(double share) { return line_of({{"progress", share}}); }

std::string failure_message(const std::string& error) {
  return line_of({{"remarks", Json::array({{{"kind", "error"}, {"text", error}}})}});
}

std::string result_message(const Question& question, const Result& result, const std::string& name,
                           const std::vector<Remark>& remarks) {
  Json message{{"name", name},
               {"rows", result.table.rows()},
               {"columns", Json::array()},
               {"remarks", Json::array()}};
  for (const Column& column : result.table.columns) message["columns"].push_back(entry_of(column));
  for (const auto& [kind, text] : remarks)
    message["remarks"].push_back({{"kind", kind}, {"text", text}});
  if (std::optional<Figure> figure = result.figure) {
    for (Panel& panel : figure->panels) panel.spans.push_back({question.mark, question.mark});
    if (question.zooms && !figure->panels.empty())
      zoom_to_spikes(figure->panels.back(), result.table);
    message["figure"] = figure_svg(*figure, question.room);
  }
  return line_of(message);
}

}  // namespace hebbline::cli
