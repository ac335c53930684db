#include "core/parallel.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>

namespace hebbline {
namespace {

TEST(Threads, AllTakePartInEveryLoop) {
  constexpr int kThreads = 5;
  with_threads(kThreads, [&] {
    for (int loop = 0; loop < 3; ++loop) {
      std::atomic<int> present = 0;
      const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
      parallel_for(kThreads, [&](std::size_t) {
        ++present;
        while (present < kThreads && std::chrono::steady_clock::now() < deadline) {
          std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        EXPECT_EQ(present, kThreads);
      });
      // Long enough for idle threads to fall asleep.
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  });
}

TEST(Threads, AreSharedByRunsWithinARun) {
  std::mutex turn;
  std::set<std::thread::id> seen;
  const auto note = [&](std::size_t) {
    const std::lock_guard lock(turn);
    seen.insert(std::this_thread::get_id());
  };
  with_threads(3, [&] {
    parallel_for(20, [&](std::size_t) { with_threads(3, [&] { parallel_for(200, note); }); });
  });
  EXPECT_LE(seen.size(), 3U);
}

TEST(Threads, PassAnErrorOn) {
  const auto inner = [](std::size_t index) {
    if (index == 7) throw std::range_error("seven");
  };
  const auto work = [&] { parallel_for(9, [&](std::size_t) { parallel_for(9, inner); }); };
  EXPECT_THROW(with_threads(4, work), std::range_error);
}

TEST(Threads, TakeNoPartAfterOneHasFailed) {
  const auto make = [](std::size_t index) {
    if (index == 7) throw std::range_error("seven");
    return Table{};
  };
  int taken = 0;
  const auto work = [&] { make_in_order(99, make, [&](const Table&) { ++taken; }); };
  EXPECT_THROW(with_threads(4, work), std::range_error);
  EXPECT_LE(taken, 7);
}

}  // namespace
}  // namespace hebbline
