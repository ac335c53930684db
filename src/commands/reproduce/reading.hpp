#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "formats/document/document.hpp"

namespace hebbline::reproduce {

/// A paper as it is written, or as it was most likely run.
enum class Reading : std::uint8_t { text, reconstructed };

inline constexpr std::array kReadings{Reading::text, Reading::reconstructed};

/// "from the text" or "as reconstructed".
std::string name_of(Reading reading);
/// The name of a run under a reading: "long", or "reconstructed.long".
std::string run_name(const std::string& name, Reading reading);

/// The table without its member `reconstructed`, whose keys replace its own under that reading.
/// Those of `set`, `sweep` and `where` are replaced one by one.
Node as_read(Node table, Reading reading);
/// The table with the member `reading`, which tells a selection whose runs to use.
Node with_reading(Node table, Reading reading);
/// That member; the text without it.
Reading reading_of(const Node& table);

}  // namespace hebbline::reproduce
