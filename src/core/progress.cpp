#include "core/progress.hpp"

#include <algorithm>
#include <utility>

#include "hebbline/error.hpp"

namespace hebbline {

void Progress::warn(const std::string& message) {
  const std::lock_guard lock(callbacks_);
  if (!said_.insert(message).second) return;
  new_warnings_.push_back(message);
  if (context_.on_warning) context_.on_warning(message);
}

void Progress::listen(std::function<std::vector<std::string>()> take) {
  const std::lock_guard lock(callbacks_);
  sources_.push_back(std::move(take));
  has_sources_ = true;
}

void Progress::hear() {
  if (!has_sources_) return;
  std::vector<std::string> heard;
  {
    const std::lock_guard lock(callbacks_);
    for (const auto& take : sources_) {
      for (std::string& warning : take()) heard.push_back(std::move(warning));
    }
  }
  for (const std::string& warning : heard) warn(warning);
}

void Progress::note(const std::string& message) {
  const std::lock_guard lock(callbacks_);
  if (said_.insert(message).second && context_.on_note) context_.on_note(message);
}

std::vector<std::string> Progress::take_new_warnings() {
  hear();
  const std::lock_guard lock(callbacks_);
  return std::exchange(new_warnings_, {});
}

void Progress::expect(double work) {
  const std::lock_guard lock(callbacks_);
  expected_ += work;
}

void Progress::advance(double work) {
  if (context_.stop != nullptr && context_.stop->load(std::memory_order_relaxed)) {
    throw Interrupted();
  }
  hear();
  if (work != 0 && !counts_parts_) count_work(work);
}

void Progress::count_parts(std::size_t parts) {
  counts_parts_ = true;
  expected_ = static_cast<double>(parts);
  done_ = 0;
}

void Progress::advance_part() {
  advance(0);
  if (counts_parts_) count_work(1);
}

void Progress::count_work(double work) {
  if (!context_.on_progress) return;
  const std::lock_guard lock(callbacks_);
  done_ += work;
  context_.on_progress(std::min(1.0, done_ / expected_));
}

}  // namespace hebbline
