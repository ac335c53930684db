#include "readers/spikes/packing.hpp"

#include <type_traits>

namespace hebbline::spikes {
namespace {

/// One walk serves both ways: `copy` moves the bytes of a piece of memory out or in.
template <class Copy>
struct Courier {
  Copy copy;

  template <class Item>
  void operator()(Item& item) {
    if constexpr (std::is_scalar_v<Item>) {
      copy(reinterpret_cast<char*>(&item), sizeof item);
    } else {
      std::size_t size = item.size();
      (*this)(size);
      item.resize(size);
      if constexpr (std::is_scalar_v<typename Item::value_type>) {
        copy(reinterpret_cast<char*>(item.data()), size * sizeof item[0]);
      } else {
        for (auto& element : item) (*this)(element);
      }
    }
  }

  void each(auto&... items) { ((*this)(items), ...); }
  void operator()(TimeSpan& span) { each(span.start_ms, span.stop_ms, span.label); }

  void operator()(Unit& unit) {
    bool is_partial = unit.observed.has_value();
    each(unit.id, unit.times_ms, unit.label, unit.region, unit.is_noise, is_partial);
    if (is_partial) each(unit.observed ? *unit.observed : unit.observed.emplace());
  }

  void operator()(Recording& all) {
    each(all.units, all.format, all.notes, all.warnings, all.epochs, all.time_unit);
  }
};

}  // namespace

std::string pack(Recording recording) {
  std::string bytes;
  const auto put = [&](const char* from, std::size_t count) { bytes.append(from, from + count); };
  Courier<decltype(put)>{put}(recording);
  return bytes;
}

Recording unpack(std::string_view bytes) {
  Recording recording;
  const auto take = [&](char* into, std::size_t count) {
    bytes.remove_prefix(bytes.copy(into, count));
  };
  Courier<decltype(take)>{take}(recording);
  return recording;
}

}  // namespace hebbline::spikes
