#include "engine/inputs.hpp"

#include <algorithm>
#include <filesystem>
#include <iterator>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "core/time_spans.hpp"
#include "engine/choices.hpp"

namespace hebbline {

const Readers& Inputs::readers_for(const std::string& name) const {
  if (readers_ == nullptr) fail("{} is a file, and the engine alone reads none.", quote(name));
  return *readers_;
}

bool Inputs::names_recording(const std::string& name) const {
  return experiment_.recordings.contains(name) ||
         (readers_ != nullptr && readers_->exists(path(name)));
}

ChosenRule Inputs::rule(const std::string& name) {
  ChosenRule chosen = readers_for(name).rule(embed(name), name, progress_);
  if (chosen.rule->take_warnings) {
    progress_.listen([rule = chosen.rule] { return rule->take_warnings(); });
  }
  return chosen;
}

VoltageTrace Inputs::voltage(const std::string& name) {
  const Readers& readers = readers_for(name);
  const bool is_held = experiment_.files.contains(name);
  return readers.voltage(is_held ? experiment_.files.at(name) : readers.bytes(path(name)), name,
                         options_.text("time_unit"), progress_);
}

Swc Inputs::morphology(const std::string& name) {
  return readers_for(name).morphology(embed(name), name, progress_);
}

std::vector<TimeSpan> Inputs::epochs(const std::string& name) {
  const Readers& readers = readers_for(name);
  auto& files = experiment_.files;
  if (!files.contains(name)) files.emplace(name, readers.epochs_text(path(name)));
  return readers.epochs(files.at(name), name, progress_);
}

std::string Inputs::path(const std::string& name) const {
  return (std::filesystem::path(experiment_.directory) / name).string();
}

const std::string& Inputs::embed(const std::string& name) {
  auto& files = experiment_.files;
  if (!files.contains(name)) files.emplace(name, readers_for(name).bytes(path(name)));
  return files.at(name);
}

std::shared_ptr<const Recording> Inputs::recording(const std::string& name) {
  const bool is_held = experiment_.recordings.contains(name);
  if (!is_held && !read_.contains(name)) {
    ReadOptions options{.time_unit = options_.text("time_unit"),
                        .variable = options_.text("variable"),
                        .layout = options_.text("layout"),
                        .time_column = options_.text("time_column"),
                        .unit_column = options_.text("unit_column")};
    if (options_.has("sample_rate")) options.sample_rate_hz = options_.number("sample_rate");
    read_.emplace(name,
                  std::make_shared<const Recording>(readers_for(name).spikes(path(name), options)));
  }
  const std::shared_ptr<const Recording>& found =
      (is_held ? experiment_.recordings : read_).at(name);
  for (const std::string& remark : found->notes) progress_.note(remark);
  for (const std::string& doubt : found->warnings) progress_.warn(doubt);
  return found;
}

const Inputs::TwoTrains& Inputs::trains(const std::string& pre, const std::string& post) {
  if (const auto known = trains_.find({pre, post}); known != trains_.end()) return known->second;
  const Unit absent;
  const Unit& first = pre.empty() ? absent : unit(pre);
  const Unit& second = post.empty() ? absent : unit(post);
  for (const Unit* const one : {&first, &second}) {
    if (one->is_noise)
      progress_.warn(
          fmt::format("{} is labelled {}.", quote(one == &first ? pre : post), quote(one->label)));
  }
  const TimeSpans shared = while_observed(first, while_observed(second, complement({})));
  if (shared.empty()) {
    fail("{} and {} were never observed together. Pick other units.", quote(pre), quote(post));
  }
  std::pair both{spikes_within(first.times_ms, shared), spikes_within(second.times_ms, shared)};
  if (const std::size_t lost =
          first.times_ms.size() + second.times_ms.size() - both.first.size() - both.second.size();
      lost > 0) {
    progress_.warn(fmt::format(
        "Only the time in which both units were observed counts, which leaves out {} of their "
        "spikes. The rule takes the rest for silence.",
        lost));
  }
  std::vector<double> ties;
  std::set_intersection(both.first.begin(), both.first.end(), both.second.begin(),
                        both.second.end(), std::back_inserter(ties));
  if (ties.size() >= 5 && 5 * ties.size() >= std::min(both.first.size(), both.second.size())) {
    progress_.warn(fmt::format(
        "{} and {} share {} spikes. Without a delay, such ties count as pre before post.",
        quote(pre), quote(post), ties.size()));
  }
  return trains_[{pre, post}] = std::move(both);
}

const Unit& Inputs::unit(const std::string& name) {
  // Both file names and unit ids may hold colons, so take the longest name that exists.
  std::size_t colon = name.size();
  while (colon != std::string::npos && !names_recording(name.substr(0, colon))) {
    colon = colon > 1 ? name.rfind(':', colon - 1) : std::string::npos;
  }
  const std::string file = name.substr(0, colon);
  const std::vector<Unit>& units = recording(file)->units;
  const bool is_picked = colon < name.size();
  if (!is_picked && units.size() == 1) return units.front();
  if (units.empty()) fail("{} holds no units. Check that it is the right file.", quote(file));
  if (!is_picked) {
    fail("{} holds {} units. Pick one, as in {}; 'hebbline inspect' lists them.", quote(file),
         units.size(), quote(file + ":" + units.front().id));
  }
  const std::string id = name.substr(colon + 1);
  std::vector<std::string> ids;
  for (const Unit& unit : units) {
    if (unit.id == id) return unit;
    ids.push_back(unit.id);
  }
  fail("{} has no unit {}. {}", quote(file), quote(id), suggest(id, ids));
}

}  // namespace hebbline
