#pragma once

#include <cstddef>
#include <functional>

#include "hebbline/table.hpp"

namespace hebbline {

/// Runs `work` so that the loops below use this many threads; 0 means every usable core. If the
/// system grants fewer, they do with those.
void with_threads(int threads, const std::function<void()>& work);

/// How many threads the loops below may use here.
int usable_threads();

/// Calls `body` for 0 .. count - 1 in any order. May be nested.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// Makes tables in parallel and takes them in order, holding only a few at a time.
void make_in_order(std::size_t count, const std::function<Table(std::size_t)>& make,
                   const std::function<void(const Table&)>& take);

}  // namespace hebbline
