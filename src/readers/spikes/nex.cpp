// A header, a header for each variable, and then the ticks of each, all little-endian. The places
// are those of NeuroExplorer's own readers.

#include "readers/spikes/nex.hpp"

#include <bit>
#include <cstdint>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/trains.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::spikes {
namespace {

struct NexLayout {
  std::uint64_t header_bytes, variable_bytes, count_of_variables_at;
  /// Of a variable's place in the file, and of its count.
  std::uint64_t size_bytes;
};

constexpr NexLayout kNex1{544, 208, 280, 4};
constexpr NexLayout kNex5{356, 244, 280, 8};
constexpr std::uint64_t kRateAt = 264;
// Within the header of a variable.
constexpr std::uint64_t kNameAt = 8, kPlaceAt = 72, kIsWideAt = 88;
constexpr std::uint64_t kNeuron = 0, kIntervals = 2;

class NexBytes {
 public:
  NexBytes(std::string_view bytes, const std::string& name) : bytes_(bytes), name_(name) {}

  void require(bool holds) const {
    if (holds) return;
    fail("{} is a NeuroExplorer file that is truncated or damaged. Copy or export it again.",
         quote(name_));
  }

  [[nodiscard]] std::uint64_t number(std::uint64_t at, std::uint64_t width) const {
    require(at <= bytes_.size() && width <= bytes_.size() - at);
    std::uint64_t value = 0;
    while (width-- > 0) value = value << 8U | static_cast<unsigned char>(bytes_[at + width]);
    return value;
  }

  [[nodiscard]] std::string name_at(std::uint64_t at) const {
    const std::string_view padded = bytes_.substr(at, kPlaceAt - kNameAt);
    return valid_utf8(std::string(trim(padded.substr(0, padded.find('\0')))));
  }

  std::vector<double> ticks(std::uint64_t at, std::uint64_t count, std::uint64_t width) {
    // Variables that all pointed at the same bytes could otherwise fill any memory.
    require(count <= (bytes_.size() - taken_) / width && at <= bytes_.size());
    taken_ += count * width;
    std::vector<double> all(count);
    for (std::uint64_t k = 0; k < count; ++k) {
      const std::uint64_t bits = number(at + k * width, width);
      all[k] = static_cast<double>(width == 4 ? static_cast<std::int32_t>(bits)
                                              : static_cast<std::int64_t>(bits));
    }
    return all;
  }

 private:
  std::string_view bytes_;
  const std::string& name_;
  std::uint64_t taken_ = 0;
};

}  // namespace

bool is_nex(std::string_view head) { return head.starts_with("NEX1") || head.starts_with("NEX5"); }

Recording parse_nex(std::string_view bytes, const std::string& name, const ReadOptions& options) {
  const bool is_nex5 = bytes.starts_with("NEX5");
  const NexLayout& layout = is_nex5 ? kNex5 : kNex1;
  NexBytes file(bytes, name);
  const auto rate_hz = std::bit_cast<double>(file.number(kRateAt, 8));
  const std::uint64_t variables = file.number(layout.count_of_variables_at, 4);
  file.require(layout.header_bytes + variables * layout.variable_bytes <= bytes.size());
  Recording recording{.units = {}, .format = "NeuroExplorer"};
  for (std::uint64_t k = 0; k < variables; ++k) {
    const std::uint64_t at = layout.header_bytes + k * layout.variable_bytes;
    const std::uint64_t type = file.number(at, 4);
    if (type != kNeuron && type != kIntervals) continue;
    const std::uint64_t place = file.number(at + kPlaceAt, layout.size_bytes);
    const std::uint64_t count = file.number(at + kPlaceAt + layout.size_bytes, layout.size_bytes);
    const std::uint64_t width = is_nex5 && file.number(at + kIsWideAt, 4) == 1 ? 8 : 4;
    const std::string id = file.name_at(at + kNameAt);
    std::vector<double> ticks = file.ticks(place, count, width);
    if (type == kNeuron) {
      recording.units.push_back({id.empty() ? std::to_string(k + 1) : id, std::move(ticks)});
      continue;
    }
    const std::vector<double> stops = file.ticks(place + count * width, count, width);
    // Every file has this one.
    for (std::size_t row = 0; id != "AllFile" && row < stops.size(); ++row) {
      recording.epochs.push_back({1000 * ticks[row] / rate_hz, 1000 * stops[row] / rate_hz, id});
    }
  }
  if (recording.units.empty()) {
    fail("{} has no neurons among its variables. Export it with the sorted units.", quote(name));
  }
  convert_times(recording, {"samples", rate_hz}, name, options);
  return recording;
}

}  // namespace hebbline::spikes
