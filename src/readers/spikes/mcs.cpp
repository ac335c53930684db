// HDF5 of Multi Channel Systems: a stream of time stamps has an entity for each electrode or unit.

#include <algorithm>
#include <cmath>
#include <set>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/hdf5/hdf5.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {

std::optional<Recording> read_mcs(const Source& source) {
  if (!source.is_hdf5) return std::nullopt;
  const std::optional<hdf5::Object> data = hdf5::Object::open(source.path).find_within("Data");
  if (!data || !data->find("Recording_0")) return std::nullopt;
  std::optional<hdf5::Object> stream;
  std::vector<std::string> paths;
  for (const std::string& session : data->names()) {
    const std::optional<hdf5::Object> streams = (*data)[session].find("TimeStampStream");
    for (const std::string& name : streams ? streams->names() : std::vector<std::string>()) {
      paths.push_back(fmt::format("{}/{}", session, name));
      if (!stream || paths.back() == source.options.variable) stream = (*streams)[name];
    }
  }
  if (!stream) {
    fail(
        "{} is from Multi Channel Systems, but has no stream of time stamps. Export the detected "
        "spikes as time stamps, or sort the raw signal in Python with SpikeInterface.",
        quote(source.path));
  }
  if (paths.size() > 1 && std::count(paths.begin(), paths.end(), source.options.variable) == 0) {
    fail("{} has these streams of Multi Channel Systems: {}. Pick one with --variable.",
         quote(source.path), join(paths));
  }
  const hdf5::Object info = (*stream)["InfoTimeStamp"];
  const std::vector<double> entities = info["TimeStampEntityID"].numbers();
  const std::vector<double> exponents = info["Exponent"].numbers();
  const std::vector<std::string> labels = info["Label"].texts();
  const std::vector<std::string> channels = info["SourceChannelLabels"].texts();
  const auto are_distinct = [](const std::vector<std::string>& ids) {
    const std::set<std::string> distinct(ids.begin(), ids.end());
    return distinct.size() == ids.size() && !distinct.contains("");
  };
  const std::vector<std::string>* const ids = are_distinct(labels)     ? &labels
                                              : are_distinct(channels) ? &channels
                                                                       : nullptr;
  Recording recording{.units = {}, .format = "Multi Channel Systems"};
  for (std::size_t row = 0; row < entities.size(); ++row) {
    const std::string entity = format_number(entities[row]);
    Unit& unit = recording.units.emplace_back(Unit{ids != nullptr ? ids->at(row) : entity});
    if (const auto stamps = stream->find("TimeStampEntity_" + entity))
      unit.times_ms = stamps->numbers();
    convert_times(recording, {&unit, 1}, {"samples", std::pow(10, -exponents.at(row))}, source.path,
                  source.options);
  }
  return recording;
}

}  // namespace hebbline::spikes
