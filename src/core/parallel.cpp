#include "core/parallel.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <exception>
#include <memory>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "core/fail.hpp"

namespace hebbline {
namespace {

constexpr int kMostThreads = 4096;

class Crew;

/// Whose threads this thread's loops use, and whether it is in one of those loops now.
struct Membership {
  Crew* crew = nullptr;
  bool is_in_loop = false;
};
thread_local Membership membership;

/// Sets the calling thread's membership for the length of a scope.
class Join {
 public:
  explicit Join(Membership now) : before_(std::exchange(membership, now)) {}
  Join(const Join&) = delete;
  Join& operator=(const Join&) = delete;
  ~Join() { membership = before_; }

 private:
  Membership before_;
};

/// A thread that takes tasks from an arena for as long as the object lives.
class Helper {
 public:
  Helper(Crew& crew, tbb::task_arena& arena)
      : thread_([this, &crew, &arena] { serve(crew, arena); }) {}
  Helper(const Helper&) = delete;
  Helper& operator=(const Helper&) = delete;
  ~Helper() {
    never_run_ = {};
    thread_.join();
  }

 private:
  void serve(Crew& crew, tbb::task_arena& arena) {
    const Join join({&crew, true});
    try {
      arena.execute([&] { group_.wait(); });
    } catch (const std::bad_alloc&) {
      // The other threads do the work.
    }
  }

  tbb::task_group group_;
  tbb::task_handle never_run_ = group_.defer([] {});
  std::thread thread_;
};

/// The threads of a run. The first loop that can use them starts them, so small runs never pay.
/// They are not left to oneTBB, which aborts when a limit on memory or processes refuses it one.
class Crew {
 public:
  explicit Crew(int size) : size_(size) {}

  [[nodiscard]] int size() const { return size_; }

  void execute(const std::function<void()>& loop) {
    tbb::task_arena& arena = arena_ ? *arena_ : start();
    const Join join({this, true});
    arena.execute(loop);
  }

 private:
  tbb::task_arena& start() {
    tbb::task_arena& arena = arena_.emplace(size_, /*reserved_for_masters=*/size_);
    arena.initialize();
    // Under `ulimit -v`, threads would take all the room. So each must find some that stays free.
    constexpr std::size_t kRoomBytes = std::size_t{128} << 20U;
    std::vector<std::unique_ptr<char[]>> room;
    try {
      for (int started = 1; started < size_; ++started) {
        room.push_back(std::make_unique_for_overwrite<char[]>(kRoomBytes));
        helpers_.emplace_back(*this, arena);
      }
    } catch (const std::exception&) {
      size_ = static_cast<int>(helpers_.size()) + 1;
    }
    return arena;
  }

  int size_;
  std::optional<tbb::task_arena> arena_;
  std::deque<Helper> helpers_;
};

/// Ends a loop at its first exception, and carries that past oneTBB. Where oneTBB was built with
/// another C++ library than Hebbline, it would abort on it.
class Failure {
 public:
  tbb::task_group_context& context() { return context_; }

  template <class Task>
  void guard(const Task& task) {
    try {
      if (!has_happened_) task();
    } catch (...) {
      if (!has_happened_.exchange(true)) first_ = std::current_exception();
      context_.cancel_group_execution();
    }
  }

  void pass_on() const {
    if (first_) std::rethrow_exception(first_);
    // A loop inside a task that another's failure has cancelled returns early, with work undone.
    if (tbb::is_current_task_group_canceling()) throw Interrupted();
  }

 private:
  tbb::task_group_context context_;
  std::atomic<bool> has_happened_ = false;
  std::exception_ptr first_;
};

int usable_cores() {
  const std::size_t allowed =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  return static_cast<int>(std::min<std::size_t>(allowed, tbb::this_task_arena::max_concurrency()));
}

bool is_serial(std::size_t count) { return count <= 1 || usable_threads() == 1; }

void in_pool(const std::function<void()>& loop) {
  if (membership.is_in_loop) return loop();
  if (membership.crew != nullptr) return membership.crew->execute(loop);
  Crew(usable_cores()).execute(loop);
}

}  // namespace

void with_threads(int threads, const std::function<void()>& work) {
  if (threads < 0 || threads > kMostThreads) {
    fail("--threads={} is out of range. Give 1 to {}, or 0 for every core.", threads, kMostThreads);
  }
  // A run within a run shares its threads.
  if (membership.crew != nullptr && threads != 1) return work();
  Crew crew(threads > 0 ? threads : usable_cores());
  const Join join({&crew, false});
  work();
}

int usable_threads() {
  return membership.crew != nullptr ? membership.crew->size() : usable_cores();
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (is_serial(count)) {
    for (std::size_t index = 0; index < count; ++index) body(index);
    return;
  }
  Failure failure;
  const auto guarded = [&](std::size_t index) { failure.guard([&] { body(index); }); };
  in_pool([&] {
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(std::size_t{0}, count, guarded, tbb::simple_partitioner(),
                        failure.context());
    });
  });
  failure.pass_on();
}

void make_in_order(std::size_t count, const std::function<Table(std::size_t)>& make,
                   const std::function<void(const Table&)>& take) {
  if (is_serial(count)) {
    for (std::size_t index = 0; index < count; ++index) take(make(index));
    return;
  }
  std::size_t next = 0;
  const auto number = [&](tbb::flow_control& flow) {
    if (next == count) flow.stop();
    return next++;
  };
  using tbb::filter_mode;
  Failure failure;
  in_pool([&] {
    // The tables wait here, since a pipeline that fails does not free what is passing through it.
    std::vector<Table> waiting(2 * static_cast<std::size_t>(usable_threads()));
    const auto make_one = [&](std::size_t index) {
      failure.guard([&] { waiting[index % waiting.size()] = make(index); });
      return index;
    };
    const auto take_one = [&](std::size_t index) {
      failure.guard([&] { take(std::exchange(waiting[index % waiting.size()], {})); });
    };
    tbb::parallel_pipeline(
        waiting.size(),
        tbb::make_filter<void, std::size_t>(filter_mode::serial_in_order, number) &
            tbb::make_filter<std::size_t, std::size_t>(filter_mode::parallel, make_one) &
            tbb::make_filter<std::size_t, void>(filter_mode::serial_in_order, take_one),
        failure.context());
  });
  failure.pass_on();
}

}  // namespace hebbline
