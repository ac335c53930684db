#include "readers/voltage.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "core/word_list.hpp"
#include "formats/workbook/any_table.hpp"

namespace hebbline {
namespace voltage {
namespace {

/// How long a jump takes that is written as two voltages at one time.
constexpr double kJumpMs = 1e-6;

/// 1 if a word of the heading is listed.
int score_words(const Heading& heading, std::string_view list) {
  const std::vector<std::string_view> parts = split(heading.name, '_');
  return std::any_of(parts.begin(), parts.end(), [&](auto part) { return is_listed(part, list); })
             ? 1
             : 0;
}

/// `voltage_V` has its unit, though elsewhere a V at the end of a heading is a word.
std::string unit_of_voltage(const Heading& heading) {
  return heading.unit.empty() && heading.name.ends_with("_v") ? "v" : heading.unit;
}

/// How strongly a heading claims the part: by its name, by its unit, or by both.
int claim_to_time(const Heading& heading) {
  if (millivolts_in(heading.unit)) return 0;
  return score_words(heading, "t time times timestamp timestamps") +
         (heading.has_time_unit() ? 1 : 0);
}

int claim_to_voltage(const Heading& heading) {
  if (heading.has_time_unit() || score_words(heading, "command cmd holding") > 0) return 0;
  return score_words(heading, "v vm vpost voltage potential membrane") +
         (millivolts_in(unit_of_voltage(heading)) ? 1 : 0);
}

bool is_known(const Heading& heading) {
  return claim_to_time(heading) + claim_to_voltage(heading) > 0;
}

std::optional<std::size_t> claimant(const TextTable& table, int (*claim)(const Heading&),
                                    std::string_view what) {
  const std::vector<Heading>& header = table.header();
  const auto weaker = [&](const Heading& a, const Heading& b) { return claim(a) < claim(b); };
  const auto best = std::max_element(header.begin(), header.end(), weaker);
  if (best == header.end() || claim(*best) == 0) return std::nullopt;
  const auto rival = std::max_element(best + 1, header.end(), weaker);
  if (rival != header.end() && claim(*rival) == claim(*best)) {
    fail("{}: both {} and {} may hold the {}. Keep one of them.", quote(table.name()),
         quote(best->text), quote(rival->text), what);
  }
  return best - header.begin();
}

struct Columns {
  std::size_t time, voltage;
};

/// Of two columns, one that is known names the other; if neither is, time comes first.
Columns find_columns(const TextTable& table) {
  TextTable::Row first;
  if (!table.next(first)) {
    fail("{} holds no samples. Give rows of time_ms and v_mv.", quote(table.name()));
  }
  const std::optional<std::size_t> time = claimant(table, claim_to_time, "time");
  const std::optional<std::size_t> voltage = claimant(table, claim_to_voltage, "voltage");
  if (time && voltage && time != voltage) return {*time, *voltage};
  if (std::max(first.size(), table.header().size()) != 2) {
    fail("{} has no columns for the time and the voltage. Head them time_ms and v_mv.",
         quote(table.name()));
  }
  return time == 1U || voltage == 0U ? Columns{1, 0} : Columns{0, 1};
}

Heading heading_at(const TextTable& table, std::size_t column) {
  return column < table.header().size() ? table.header()[column] : Heading{};
}

double ms_per_unit(const TextTable& table, const Heading& heading, const std::string& time_unit) {
  if (const auto ms = milliseconds_in(heading.unit.empty() ? time_unit : heading.unit)) return *ms;
  fail("{} does not give its times in a unit of time. Head them time_ms or time_s{}.",
       quote(table.name()), heading.unit.empty() ? ", or add --time-unit ms or s" : "");
}

double mv_per_unit(const TextTable& table, const Heading& heading, Progress& progress) {
  const std::string unit = unit_of_voltage(heading);
  if (const auto mv = millivolts_in(unit)) return *mv;
  if (!unit.empty()) {
    fail("{}: the column {} is in no unit of voltage. Head it v_mv, or 'v (V)'.",
         quote(table.name()), quote(heading.text));
  }
  progress.note(
      fmt::format("The voltages in {} are taken as mV; a heading such as 'v (V)' says otherwise.",
                  quote(table.name())));
  return 1;
}

void doubt_units(const VoltageTrace& trace, const std::string& name, Progress& progress) {
  constexpr double kShortestStepMs = 5e-4;
  const auto [low, high] = std::minmax_element(trace.mv.begin(), trace.mv.end());
  const double largest = std::max(-*low, *high);
  if (largest > 0 && largest < 1) {
    progress.warn(
        fmt::format("{}: the voltage stays between {:g} and {:g} mV. If these are volts, head the "
                    "column 'v (V)'.",
                    quote(name), *low, *high));
  } else if (largest > 250) {
    progress.warn(fmt::format(
        "{}: the voltage runs from {:g} to {:g} mV, which no membrane does. Check its unit.",
        quote(name), *low, *high));
  }
  const auto steps = static_cast<double>(trace.mv.size() - 1);
  const double length_ms = trace.time_ms.back() - trace.time_ms.front();
  if (length_ms < steps * kShortestStepMs) {
    progress.warn(fmt::format(
        "{}: {} samples take only {:g} ms. If the times are seconds, head the column time_s.",
        quote(name), trace.mv.size(), length_ms));
  }
}

VoltageTrace read_samples(const TextTable& table, const std::string& time_unit,
                          Progress& progress) {
  const Columns columns = find_columns(table);
  const double ms = ms_per_unit(table, heading_at(table, columns.time), time_unit);
  const double mv = mv_per_unit(table, heading_at(table, columns.voltage), progress);
  const std::size_t width = std::max<std::size_t>(table.header().size(), 2);
  VoltageTrace trace;
  double written_ms = -kInfinity;
  std::size_t jumps = 0;
  for (TextTable::Row row; table.next(row);) {
    if (row.size() > width && !table.is_sheet()) {
      fail("{}: the row has {} cells, and the table {} columns. Write decimals with points.",
           table.where(row), row.size(), width);
    }
    const double time_ms = ms * table.number(row, columns.time);
    const double v_mv = mv * table.number(row, columns.voltage);
    if (std::abs(time_ms) > limits::kTimeMs || std::abs(v_mv) > kLarge) {
      fail("{}: the time or the voltage is far too large. Check the units.", table.where(row));
    }
    // Simulators write the time of an event twice, and people that of a step.
    const bool is_again = time_ms == written_ms;
    if (is_again && v_mv == trace.mv.back()) continue;
    const bool is_jump = is_again && time_ms == trace.time_ms.back();
    if (!is_jump && !trace.mv.empty() && time_ms <= trace.time_ms.back()) {
      fail("{}: the time {} {}.", table.where(row), row[columns.time],
           time_ms < written_ms ? "is earlier than the one above. Give one sweep, in order"
                                : "has several voltages. Save the times with more digits");
    }
    if (trace.mv.size() == limits::kSamplesPerTrace) {
      fail("{} has more than {} samples, the limit. Keep fewer, or cut the trace.",
           quote(table.name()), limits::kSamplesPerTrace);
    }
    jumps += is_jump ? 1 : 0;
    written_ms = time_ms;
    trace.time_ms.push_back(is_jump ? std::nextafter(time_ms + kJumpMs, kInfinity) : time_ms);
    trace.mv.push_back(v_mv);
  }
  if (jumps > 100 && 10 * jumps > trace.mv.size()) {
    progress.warn(
        fmt::format("{}: {} times have two voltages, and are read as steps. If they were rounded, "
                    "save more digits.",
                    quote(table.name()), jumps));
  }
  return trace;
}

}  // namespace
}  // namespace voltage

VoltageTrace read_voltage(std::string bytes, const std::string& name, const std::string& time_unit,
                          Progress& progress) {
  const TextTable table =
      read_any_table(std::move(bytes), name, voltage::is_known, [](auto& sheet) {
        const auto has = [&](int (*claim)(const Heading&)) {
          return std::any_of(sheet.header().begin(), sheet.header().end(), claim);
        };
        return has(voltage::claim_to_time) && has(voltage::claim_to_voltage);
      });
  VoltageTrace trace = voltage::read_samples(table, time_unit, progress);
  voltage::doubt_units(trace, table.name(), progress);
  for (const std::string& doubt : table.doubts()) progress.warn(doubt);
  return trace;
}

}  // namespace hebbline
