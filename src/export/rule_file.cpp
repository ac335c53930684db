#include <fmt/format.h>

#include "core/units.hpp"
#include "export/notation.hpp"
#include "export/targets.hpp"
#include "formats/document/document.hpp"

namespace hebbline::exporting {
namespace {

std::string parameter_line(Notation& notation, const Listing::Constant& parameter) {
  const equations::WrittenParameter& written = parameter.written;
  std::string keys = "default = " + notation.number(written.value).text;
  // The equations hold any conversion already, so only a unit that needs none is stated.
  const auto unit = parse_unit(written.unit);
  const bool states_unit = !written.unit.empty() && unit && unit->scale == 1;
  if (states_unit) keys += ", unit = " + json_text(written.unit);
  if (written.fit.low != written.fit.high) {
    keys += fmt::format(", fit = [{}, {}]{}", written.fit.low, written.fit.high,
                        written.fit.free_by_default ? "" : ", free = false");
  }
  const std::string help =
      remark(states_unit ? equations::WrittenParameter{.name = {}, .help = written.help} : written);
  if (!help.empty()) keys += ", help = " + json_text(help);
  return fmt::format("{} = {{ {} }}\n", notation.name(parameter.slot), keys);
}

}  // namespace

std::string to_equations(const Listing& listing) {
  Notation notation(listing);
  std::string text = heading(listing, notation.renamings(), "#");
  text += fmt::format("version = 1\ntitle = {}\ncitation = {}\n\nequations = \"\"\"\n",
                      json_text(listing.title), json_text(listing.citation));
  for (const Listing::Variable& each : listing.variables) {
    if (each.slope.is_nothing()) continue;
    text += fmt::format("d{}/dt = {}\n", notation.name(each.value),
                        notation.expression(each.slope).text);
  }
  for (const Named& each : listing.definitions) {
    text += fmt::format("{} = {}\n", notation.name(each.value), notation.body(each).text);
  }
  text += "\"\"\"\n";
  for (const Event event : equations::kEvents) {
    if (!listing.has(event)) continue;
    text += fmt::format("{} = \"\"\"\n", equations::kHandlerKeys.at(event));
    for (const Statement& each : listing.handlers.at(event))
      text += notation.statement(each) + "\n";
    text += "\"\"\"\n";
  }
  text += fmt::format("dw = \"{}\"\n", notation.expression(listing.dw).text);

  const Timing& timing = listing.timing;
  if (timing.post_first) text += "ties = \"post_first\"\n";
  if (timing.pre_delay_ms != 0) text += fmt::format("pre_delay_ms = {}\n", timing.pre_delay_ms);
  if (timing.post_delay_ms != 0) text += fmt::format("post_delay_ms = {}\n", timing.post_delay_ms);
  if (listing.has(equations::on_late_post) || !listing.late_voltage.is_nothing()) {
    text += fmt::format("lookback_ms = {}\n", timing.lookback_ms);
  }
  if (listing.knows_tail && listing.drifts()) text += fmt::format("tail_ms = {}\n", timing.tail_ms);

  text += "\n[start]\n";
  for (const Listing::Variable& each : listing.variables) {
    const std::string_view mark = each.start->op == equations::Op::number ? "" : "\"";
    text += fmt::format("{0} = {1}{2}{1}\n", notation.name(each.value), mark,
                        notation.expression(each.start).text);
  }
  text += "\n[parameters]\n";
  for (const Listing::Constant& each : listing.parameters) text += parameter_line(notation, each);
  return text;
}

}  // namespace hebbline::exporting
