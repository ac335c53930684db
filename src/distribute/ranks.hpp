#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "store/parts.hpp"

namespace hebbline {

class Progress;

/// Messages between the processes of one job. Those from one sender arrive in order.
class RankNetwork {
 public:
  struct Message {
    int sender;
    int tag;
    std::string bytes;
  };

  virtual ~RankNetwork() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  // These two may be called from any thread.
  virtual void send(int receiver, int tag, std::string_view bytes) = 0;
  /// Does not wait.
  virtual std::optional<Message> receive() = 0;
};

/// Shares parts among processes. Every thread of every rank asks for a part when it is idle. Rank 0
/// leads: it deals, takes the parts in order, and alone speaks to the user.
class Ranks {
 public:
  using Make = std::function<Table(std::size_t)>;

  explicit Ranks(RankNetwork& network) : network_(network) {}

  [[nodiscard]] bool leads() const { return network_.rank() == 0; }
  [[nodiscard]] std::size_t size() const { return network_.size(); }

  /// Every rank calls this once, before the work, and gets the leader's number.
  std::size_t agree_on(std::size_t number);
  /// For the leader: has `first` .. `end` - 1 made, and throws what any rank has failed with.
  void lead(Progress& progress, const RunIdentity& identity, std::size_t first, std::size_t end,
            const Make& make, const std::function<void(const Table&)>& take);
  /// For the others: makes what is dealt, until the leader parts.
  void follow(const RunIdentity& identity, const Make& make);
  void report_warning(const std::string& message);
  void report_failure(const std::exception_ptr& failure);
  /// Every rank calls this last, unless the leader has failed.
  void part();

 private:
  RankNetwork& network_;
  bool is_dismissed_ = false;
};

}  // namespace hebbline
