// SONATA spike reports in HDF5. Their text form is read as any other table.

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
  const Clock clock{std::string(unit_named(timestamps.text_attribute("units").value_or("ms")))};
  convert_times(std::span(recording.units).subspan(first), clock, source.path, source.options,
                recording.notes);
}

}  // namespace

std::optional<Recording> read_sonata(const Source& source) {
  if (!hdf5::has_signature(source.head)) return std::nullopt;
  const std::optional<hdf5::Object> spikes = hdf5::Object::open(source.path).find("spikes");
  if (!spikes || spikes->kind() != hdf5::Object::Kind::group) return std::nullopt;
  Recording recording{.units = {}, .format = "SONATA"};
  // Early files have no populations.
  if (spikes->find("timestamps")) read_population(*spikes, "", source, recording);
  for (const std::string& name : spikes->names()) {
    const hdf5::Object population = (*spikes)[name];
    if (population.names().empty()) continue;
    read_population(population, valid_utf8(name) + ".", source, recording);
  }
  return recording;
}

}  // namespace hebbline::spikes
