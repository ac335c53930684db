#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "hebbline/result.hpp"

namespace hebbline::cli {

/// 128 random bits, in hexadecimal.
std::string unguessable_name();

/// Answers the page's questions from any thread, and keeps the latest results for download.
class Desk {
 public:
  /// Sends one line of the answer. False if the page no longer listens.
  using Send = std::function<bool(const std::string&)>;

  explicit Desk(const std::atomic<bool>& closing) : closing_(closing) {}

  /// Sends progress, then the result or the error. The work stops if the page goes away.
  void serve(std::string_view request, const Send& send);
  /// Null if it is no longer kept.
  std::shared_ptr<const Result> find(const std::string& name);

 private:
  struct Kept {
    std::string name;
    std::string view;
    std::shared_ptr<const Result> result;
  };

  std::string work_on(std::string_view request, const Send& send);
  void keep(Kept kept);

  const std::atomic<bool>& closing_;
  std::atomic<int> at_work_ = 0;
  std::mutex keeping_;
  std::deque<Kept> kept_;
};

}  // namespace hebbline::cli
