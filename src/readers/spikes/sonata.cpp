// SONATA spike reports in HDF5. Their text form is read as any other table.

#include <algorithm>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/hdf5/hdf5.hpp"
#include "formats/text/heading.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/trains.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::spikes {
namespace {

void read_population(const hdf5::Object& group, const std::string& prefix, const Source& source,
                     Recording& recording) {
  const hdf5::Object timestamps = group["timestamps"];
  const std::vector<double> times = timestamps.numbers();
  const std::vector<double> ids = group[group.find("gids") ? "gids" : "node_ids"].numbers();
  if (times.size() != ids.size()) {
    fail("{} has {} timestamps, but {} node ids for them. Export it again.", quote(source.path),
         times.size(), ids.size());
  }
  const std::size_t first = recording.units.size();
  UnitIndex units(recording, source.path);
  for (std::size_t i = 0; i < ids.size(); ++i) {
    units.numbered(ids[i], prefix).times_ms.push_back(times[i]);
  }
  const std::optional<std::string> stated = timestamps.text_attribute("units");
  const Clock clock =
      stated ? Clock{std::string(unit_named(*stated))} : Clock{"ms", {}, Clock::Basis::custom};
  convert_times(recording, std::span(recording.units).subspan(first), clock, source.path,
                source.options);
}

}  // namespace

std::optional<Recording> read_sonata(const Source& source) {
  if (!source.is_hdf5) return std::nullopt;
  const std::optional<hdf5::Object> spikes = hdf5::Object::open(source.path).find_within("spikes");
  if (!spikes || spikes->kind() != hdf5::Object::Kind::group) return std::nullopt;
  const auto is_population = [](const std::optional<hdf5::Object>& group) {
    return group && group->find("timestamps") && (group->find("gids") || group->find("node_ids"));
  };
  const std::vector<std::string> names = spikes->names();
  // Other files have a group of this name too.
  if (!is_population(spikes) && !names.empty() &&
      std::none_of(names.begin(), names.end(),
                   [&](const std::string& name) { return is_population(spikes->find(name)); })) {
    return std::nullopt;
  }
  Recording recording{.units = {}, .format = "SONATA"};
  // Early files have no populations.
  if (spikes->find("timestamps")) read_population(*spikes, "", source, recording);
  for (const std::string& name : names) {
    const hdf5::Object population = (*spikes)[name];
    if (population.names().empty()) continue;
    read_population(population, valid_utf8(name) + ".", source, recording);
  }
  return recording;
}

}  // namespace hebbline::spikes
