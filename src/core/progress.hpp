#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "hebbline/run.hpp"

namespace hebbline {

/// What a run tells its caller on the way, from any thread. A message is passed on once.
class Progress {
 public:
  explicit Progress(const Context& context) : context_(context) {}

  [[nodiscard]] const Context& context() const { return context_; }

  void warn(const std::string& message);
  /// For what cannot know this run, such as a rule: `take` is asked for warnings at each `advance`.
  void listen(std::function<std::vector<std::string>()> take);
  void note(const std::string& message);
  /// Adds to the work ahead, in any unit that `advance` then counts.
  void expect(double work);
  /// Throws Interrupted if the user has asked to stop, so call it often, with 0 if need be.
  void advance(double work);

  // For work that is shared among processes, or stored in parts.
  std::vector<std::string> take_new_warnings();
  /// From now on progress is counted in parts, since not all of the expected work is done here.
  void count_parts(std::size_t parts);
  void advance_part();

 private:
  void count_work(double work);
  void hear();

  const Context& context_;
  std::mutex callbacks_;
  std::set<std::string> said_;
  std::vector<std::string> new_warnings_;
  std::vector<std::function<std::vector<std::string>()>> sources_;
  std::atomic<bool> has_sources_ = false;
  bool counts_parts_ = false;
  double expected_ = 0;
  double done_ = 0;
};

}  // namespace hebbline
