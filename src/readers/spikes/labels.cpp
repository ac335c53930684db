// The labels and regions of units, from whichever columns have them.

#include <algorithm>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/ids.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

/// Whose word a column is, the weightiest first.
enum class Author { curator, file, sorter, tool, nobody };

bool holds_verdicts(const Tag& tag) {
  return std::any_of(tag.names.begin(), tag.names.end(), [](const std::string& name) {
    const std::string word = lower_case(name);
    return is_noise_label(word) || word == "good" || word == "mua" || word == "sua";
  });
}

Author author_of(const Tag& tag) {
  if (tag.kind != Tag::Kind::names) return Author::nobody;
  const Heading& heading = tag.heading;
  if (mentions(heading, "group curated curation manual phy") && holds_verdicts(tag)) {
    return Author::curator;
  }
  if (is_among(heading, "label quality celltype putativecelltype")) return Author::file;
  if (is_among(heading, "kslabel ks2label")) return Author::sorter;
  return holds_verdicts(tag) ? Author::tool : Author::nobody;
}

/// Null if there is none. Of equals, the first holds.
const Tag* weightiest(std::span<const Tag> tags, const Tag* but = nullptr) {
  const Tag* best = nullptr;
  for (const Tag& tag : tags) {
    if (&tag != but && author_of(tag) < (best != nullptr ? author_of(*best) : Author::nobody)) {
      best = &tag;
    }
  }
  return best;
}

void doubt_rejections(std::span<const Tag> tags, const std::string& file, Recording& recording) {
  for (const Tag& tag : tags) {
    const bool rejects = is_among(tag.heading, names::kRejections);
    if (tag.names.size() > 3 || (!rejects && !is_among(tag.heading, names::kApprovals))) continue;
    const auto is_rejection = [&](const std::string& name) {
      const std::string word = lower_case(name);
      return rejects ? word == "1" || word == "true" || word == "yes"
                     : word == "0" || word == "false" || word == "no";
    };
    if (std::none_of(tag.names.begin(), tag.names.end(), is_rejection)) continue;
    recording.warnings.push_back(
        fmt::format("{}: {} marks some units or spikes as bad, but they were read like the others. "
                    "Remove them, or pick the others.",
                    quote(file), quote(tag.heading.text)));
  }
}

}  // namespace

void describe_units(Recording& recording, std::span<const Tag> tags, const std::string& file,
                    std::span<const std::size_t> rows) {
  std::vector<Unit>& units = recording.units;
  const auto cell = [&](const Tag& tag, std::size_t unit) -> const std::string& {
    return tag[rows.empty() ? unit : rows[unit]];
  };
  const auto region = std::find_if(tags.begin(), tags.end(), [](const Tag& tag) {
    return tag.kind == Tag::Kind::names &&
           is_among(tag.heading, "region brainregion area brainarea location");
  });
  for (std::size_t k = 0; region != tags.end() && k < units.size(); ++k) {
    units[k].region = cell(*region, k);
  }

  doubt_rejections(tags, file, recording);
  const Tag* const labels = weightiest(tags);
  if (labels == nullptr) return;
  const bool is_curated = author_of(*labels) == Author::curator;
  const Tag* const fallback = is_curated ? weightiest(tags, labels) : nullptr;
  std::size_t uncurated = 0;
  for (std::size_t k = 0; k < units.size(); ++k) {
    units[k].label = cell(*labels, k);
    if (!units[k].label.empty() || fallback == nullptr) continue;
    units[k].label = cell(*fallback, k);
    uncurated += units[k].label.empty() ? 0 : 1;
  }
  if (uncurated > 0) {
    recording.warnings.push_back(fmt::format(
        "{}: {} of {} were not curated, and have the sorter's label from {}. Picking by label "
        "takes them too.",
        quote(file), uncurated, counted(units.size(), "unit"), quote(fallback->heading.text)));
  }
  for (const Tag& other : tags) {
    if (author_of(other) == Author::nobody) continue;
    std::vector<std::string> overruled;
    for (std::size_t k = 0; k < units.size(); ++k) {
      if (is_noise_label(cell(other, k)) && !is_noise_label(units[k].label) &&
          !(is_curated && !cell(*labels, k).empty())) {
        overruled.push_back(units[k].id);
      }
    }
    if (overruled.empty()) continue;
    recording.warnings.push_back(fmt::format(
        "{}: {} marks {} as noise, such as {}, but the labels are those of {}. Leave such units "
        "out by picking the others.",
        quote(file), quote(other.heading.text), counted(overruled.size(), "unit"),
        quote(overruled[0]), quote(labels->heading.text)));
  }
}

}  // namespace hebbline::spikes
