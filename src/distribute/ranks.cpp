#include "distribute/ranks.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/progress.hpp"

namespace hebbline {
namespace {

enum Tag {
  // From the leader.
  kAgreed,
  kDealt,
  kDismissed,
  // To it. A finished part also asks for the next.
  kIdentity,
  kIdle,
  kFinished,
  kWarning,
  kBadInput,
  kFailure,
  kGone
};

constexpr int kLeader = 0;
/// How far dealing may run ahead of the oldest unfinished part, which bounds the leader's memory.
constexpr std::size_t kPartsAheadPerThread = 16;

/// Asks until it gets an answer. MPI's own waiting would spin on a core that others need.
auto wait_for(const auto& answer) {
  for (std::chrono::microseconds pause{20};; pause = std::min(2 * pause, decltype(pause){1000})) {
    if (auto given = answer()) return given;
    std::this_thread::sleep_for(pause);
  }
}

/// The leader's side. Its own threads call `work`, and one more calls `serve`.
class Dealer {
 public:
  Dealer(RankNetwork& network, Progress& progress, const RunIdentity& identity, std::size_t first,
         std::size_t end)
      : network_(network),
        progress_(progress),
        identity_(identity),
        dealt_(first),
        taken_(first),
        end_(end),
        made_by_(network.size()),
        threads_(usable_threads()) {}

  /// No work starts before every rank has shown that it runs the same experiment.
  void greet() {
    wait_for([&] {
      read_messages();
      return greeted_ == network_.size();
    });
  }

  void work(const Ranks::Make& make) {
    while (true) {
      std::optional<std::size_t> index;
      wait_for([&] { return has_failed_ || dealt_ == end_ || (index = deal()).has_value(); });
      if (!index) return;
      finish(kLeader, *index, make(*index));
    }
  }

  void serve(const std::function<void(const Table&)>& take) {
    while (taken_ < end_ && !has_failed_) {
      std::optional<Table> next;
      wait_for([&] {
        read_messages();
        answer_the_idle();
        return has_failed_ || (next = next_in_order()).has_value();
      });
      if (next) take(*next);
    }
  }

  /// Runs a thread's job so that its failure stops all others.
  void guard(const std::function<void()>& job) {
    try {
      job();
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!has_failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  void conclude() const {
    if (failure_) std::rethrow_exception(failure_);
    const auto [fewest, most] = std::minmax_element(made_by_.begin(), made_by_.end());
    progress_.note(fmt::format("{} ranks made {} to {} parts of the work each.", network_.size(),
                               *fewest, *most));
  }

 private:
  std::optional<std::size_t> deal() {
    const std::lock_guard lock(mutex_);
    if (dealt_ == end_ || dealt_ - taken_ >= kPartsAheadPerThread * threads_) return std::nullopt;
    return dealt_++;
  }

  void finish(int rank, std::size_t index, Table table) {
    const std::lock_guard lock(mutex_);
    finished_.emplace(index, std::move(table));
    ++made_by_[rank];
  }

  std::optional<Table> next_in_order() {
    const std::lock_guard lock(mutex_);
    auto node = finished_.extract(taken_);
    if (node.empty()) return std::nullopt;
    ++taken_;
    return std::move(node.mapped());
  }

  void answer_the_idle() {
    for (; !idle_.empty(); idle_.pop_front()) {
      const std::optional<std::size_t> index = deal();
      if (!index) return;
      network_.send(idle_.front(), kDealt, std::to_string(*index));
    }
  }

  void read_messages() {
    progress_.advance(0);
    while (const std::optional<RankNetwork::Message> message = network_.receive()) {
      const auto& [rank, tag, bytes] = *message;
      if (tag == kBadInput) fail("rank {}: {}", rank, bytes);
      if (tag == kFailure) fail<Error>("rank {}: {}", rank, bytes);
      if (tag == kWarning) progress_.warn(bytes);
      if (tag == kIdentity) check_identity(rank, identity_in(bytes));
      if (tag == kIdle) ++threads_;
      if (tag == kIdle || tag == kFinished) idle_.push_back(rank);
      if (tag != kFinished) continue;
      std::optional<StoredPart> part = part_in(bytes);
      if (!part) fail<Error>("a message from rank {} is damaged. Check the network.", rank);
      finish(rank, part->number, std::move(part->table));
    }
  }

  void check_identity(int rank, const std::optional<RunIdentity>& theirs) {
    std::string difference = theirs ? theirs->difference_from(identity_) : "another program";
    if (theirs && theirs->shard != identity_.shard) difference = "another shard";
    if (theirs && theirs->program_version != identity_.program_version) {
      difference = "another version of Hebbline";
    }
    if (!difference.empty()) {
      fail(
          "the work of rank {} is from {}. Give every rank the same command and files, or set "
          "HEBBLINE_MPI=off to run each by itself.",
          rank, difference);
    }
    ++greeted_;
  }

  RankNetwork& network_;
  Progress& progress_;
  const RunIdentity& identity_;
  std::mutex mutex_;
  std::atomic<std::size_t> dealt_;
  std::size_t taken_;
  std::size_t end_;
  std::map<std::size_t, Table> finished_;
  std::vector<std::size_t> made_by_;
  std::atomic<std::size_t> threads_;
  std::deque<int> idle_;
  int greeted_ = 1;
  std::atomic<bool> has_failed_ = false;
  std::exception_ptr failure_;
};

}  // namespace

std::size_t Ranks::agree_on(std::size_t number) {
  if (is_dismissed_) return number;
  if (!leads()) {
    const RankNetwork::Message message = *wait_for([&] { return network_.receive(); });
    is_dismissed_ = message.tag == kDismissed;
    return is_dismissed_ ? number : std::stoull(message.bytes);
  }
  for (int rank = 1; rank < network_.size(); ++rank) {
    network_.send(rank, kAgreed, std::to_string(number));
  }
  return number;
}

void Ranks::lead(Progress& progress, const RunIdentity& identity, std::size_t first,
                 std::size_t end, const Make& make, const std::function<void(const Table&)>& take) {
  Dealer dealer(network_, progress, identity, first, end);
  dealer.greet();
  std::thread server([&] { dealer.guard([&] { dealer.serve(take); }); });
  dealer.guard([&] {
    parallel_for(usable_threads(), [&](std::size_t) { dealer.guard([&] { dealer.work(make); }); });
  });
  server.join();
  dealer.conclude();
}

void Ranks::follow(const RunIdentity& identity, const Make& make) {
  RunIdentity brief = identity;
  brief.experiment.clear();
  network_.send(kLeader, kIdentity, record_of(brief));
  std::atomic<bool> is_over = is_dismissed_;
  const auto work = [&] {
    network_.send(kLeader, kIdle, {});
    while (true) {
      std::optional<RankNetwork::Message> message;
      wait_for([&] { return is_over || (message = network_.receive()).has_value(); });
      if (!message || message->tag == kDismissed) return;
      const std::size_t index = std::stoull(message->bytes);
      network_.send(kLeader, kFinished, record_of(index, make(index)));
    }
  };
  parallel_for(usable_threads(), [&](std::size_t) {
    try {
      work();
      is_over = true;
    } catch (...) {
      report_failure(std::current_exception());
    }
  });
  is_dismissed_ = is_over;
}

void Ranks::report_warning(const std::string& message) {
  network_.send(kLeader, kWarning, message);
}

void Ranks::report_failure(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    network_.send(kLeader, kBadInput, error.what());
  } catch (const std::bad_alloc&) {
    network_.send(kLeader, kFailure, "out of memory. Use fewer ranks or --threads on each node.");
  } catch (const std::exception& error) {
    network_.send(kLeader, kFailure, error.what());
  }
}

void Ranks::part() {
  const auto next_is = [&](Tag tag) {
    return wait_for([&] { return network_.receive(); })->tag == tag;
  };
  if (!leads()) {
    while (!is_dismissed_) is_dismissed_ = next_is(kDismissed);
    return network_.send(kLeader, kGone, {});
  }
  for (int rank = 1; rank < network_.size(); ++rank) network_.send(rank, kDismissed, {});
  // No message may be left unread when MPI ends.
  for (int gone = 1; gone < network_.size();) gone += next_is(kGone) ? 1 : 0;
}

}  // namespace hebbline
