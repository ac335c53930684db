#include "explore/desk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <future>
#include <random>

#include "core/fail.hpp"
#include "explore/messages.hpp"

namespace hebbline::cli {
namespace {

constexpr int kMostAtWork = 10;
constexpr std::size_t kMostKept = 40;
/// Dragging a slider must not push out the results of other views.
constexpr int kMostKeptOfView = 4;
constexpr auto kHeartbeat = std::chrono::milliseconds(100);

}  // namespace

std::string unguessable_name() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

void Desk::serve(std::string_view request, const Send& send) {
  std::string last;
  try {
    if (++at_work_ > kMostAtWork) fail("too much is running at once. Cancel something, or wait.");
    last = work_on(request, send);
  } catch (const std::exception& error) {
    last = failure_message(error.what());
  }
  --at_work_;
  send(last);
}

std::string Desk::work_on(std::string_view request, const Send& send) {
  const Question question = parse_question(request);
  std::atomic<bool> stop = false;
  std::atomic<double> share = 0;
  std::vector<Remark> remarks;
  const Context context{.draw = true,
                        .on_progress = [&](double done) { share = done; },
                        .on_warning =
                            [&](const std::string& text) {
                              remarks.push_back({"warning", text});
                            },
                        .on_note =
                            [&](const std::string& text) {
                              remarks.push_back({"note", text});
                            },
                        .stop = &stop};
  const std::chrono::seconds allowed = time_allowed(question);
  const auto deadline = std::chrono::steady_clock::now() + allowed;
  std::future<Result> work =
      std::async(std::launch::async, [&] { return answer(question, context); });
  // A line that cannot be sent is how we learn that the user has cancelled.
  while (!stop && work.wait_for(kHeartbeat) != std::future_status::ready) {
    stop =
        !send(progress_message(share)) || closing_ || std::chrono::steady_clock::now() > deadline;
  }
  if (closing_) fail<Error>("the program has been stopped.");
  if (stop) fail("the page stops after {} s. The command has no such limit.", allowed.count());
  const Kept kept{unguessable_name(), question.view, std::make_shared<const Result>(work.get())};
  keep(kept);
  return result_message(question, *kept.result, kept.name, remarks);
}

void Desk::keep(Kept kept) {
  const std::lock_guard lock(keeping_);
  if (std::ranges::count(kept_, kept.view, &Kept::view) == kMostKeptOfView) {
    kept_.erase(std::ranges::find(kept_, kept.view, &Kept::view));
  }
  if (kept_.size() == kMostKept) kept_.pop_front();
  kept_.push_back(std::move(kept));
}

std::shared_ptr<const Result> Desk::find(const std::string& name) {
  const std::lock_guard lock(keeping_);
  const auto found = std::ranges::find(kept_, name, &Kept::name);
  return found == kept_.end() ? nullptr : found->result;
}

}  // namespace hebbline::cli
