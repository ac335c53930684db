#include "readers/spikes/headings.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline::spikes {
namespace {

constexpr std::string_view kTimes =
    "time t spiketime timestamp spiketimestamp ts st eventtime spktime spkt";
constexpr std::string_view kTimesWithUnit = "spike sample spikesample frame spikeframe";

bool lists(std::string_view list, std::string_view word) {
  const std::vector<std::string_view> known = words(list);
  return std::find(known.begin(), known.end(), word) != known.end();
}

}  // namespace

bool is_among(const Heading& heading, std::string_view names) {
  std::string name = heading.name;
  std::erase(name, '_');
  for (const std::string_view known : words(names)) {
    if (!name.starts_with(known)) continue;
    const std::string_view ending = std::string_view(name).substr(known.size());
    if (ending.empty() || (ending == "s" && known.size() > 1) ||
        lists("id ids index indices idx number num no nr name #", ending)) {
      return true;
    }
  }
  return false;
}

bool mentions(const Heading& heading, std::string_view words) {
  const std::vector<std::string_view> parts = split(heading.name, '_');
  return std::any_of(parts.begin(), parts.end(), [&](std::string_view part) {
    part = part.substr(0, part.find_last_not_of("0123456789") + 1);
    return lists(words, part) ||
           (part.size() > 3 && part.back() == 's' && lists(words, part.substr(0, part.size() - 1)));
  });
}

bool is_time_heading(const Heading& heading) {
  return is_among(heading, kTimes) || heading.name == "sample_index" ||
         (heading.has_time_unit() && is_among(heading, kTimesWithUnit));
}

bool is_unit_heading(const Heading& heading) {
  return is_among(heading, names::kUnits) || is_among(heading, names::kIds) ||
         is_among(heading, names::kChannels) || is_among(heading, "tetrode");
}

bool is_spike_heading(const Heading& heading) {
  return is_time_heading(heading) || is_unit_heading(heading);
}

bool is_event_heading(const Heading& heading) {
  return mentions(heading,
                  "stim stimulus stimuli event trigger ttl onset offset start stop end trial sweep "
                  "epoch reward cue lick position pos lfp bin edge frame");
}

bool are_numbered_alike(std::span<const Heading> headings) {
  const auto letters = [](std::string name) {
    std::erase_if(name, [](char letter) { return letter >= '0' && letter <= '9'; });
    return name;
  };
  return std::all_of(headings.begin(), headings.end(), [&](const Heading& heading) {
    return letters(heading.name) == letters(headings[0].name);
  });
}

void check_heads_times(const Heading& heading, const std::string& file) {
  if (mentions(heading, "time timestamp")) return;
  if (mentions(heading, "isi iei interval interspike diff dt delta")) {
    fail(
        "{}: {} holds intervals, and not the times of spikes. Add them up from the time of the "
        "first spike (cumsum), and save that.",
        quote(file), quote(heading.text));
  }
  if (lists("mv uv v hz khz pa na", heading.unit) ||
      mentions(heading, "voltage vm potential lfp current rate psth amplitude waveform")) {
    fail(
        "{}: {} is a signal, and not the times of spikes. Detect the spikes, and save their times.",
        quote(file), quote(heading.text));
  }
}

std::size_t chosen_column(std::span<const Heading> header, std::size_t width,
                          std::string_view choice, std::string_view flag, const std::string& file) {
  std::vector<std::string> texts;
  for (const Heading& heading : header) {
    if (lower_case(heading.text) == lower_case(choice)) return texts.size();
    texts.push_back(heading.text);
  }
  const std::string name = parse_heading(choice).name;
  for (std::size_t column = 0; column < header.size(); ++column) {
    if (header[column].name == name) return column;
  }
  const double position = parse_number(choice).value_or(0);
  if (position >= 1 && position <= static_cast<double>(width) && position == std::floor(position)) {
    return static_cast<std::size_t>(position) - 1;
  }
  std::erase(texts, "");
  fail(
      "{} has no column {} for {}. {}", quote(file), quote(choice), flag,
      texts.empty() ? fmt::format("Give a position from 1 to {}.", width) : suggest(choice, texts));
}

}  // namespace hebbline::spikes
