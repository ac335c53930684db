#pragma once

#include <fmt/format.h>

#include <utility>

#include "hebbline/error.hpp"

namespace hebbline {

/// Throws a formatted message, which should name the cause and the remedy.
template <class Kind = InputError, class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  throw Kind(fmt::format(message, std::forward<Arguments>(arguments)...));
}

}  // namespace hebbline
