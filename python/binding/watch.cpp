#include <fmt/format.h>

#include <chrono>
#include <future>
#include <mutex>

#include "binding.hpp"

namespace hebbline::python {
namespace {

constexpr std::chrono::milliseconds kGlance{50};

nb::object messages() { return nb::module_::import_("hebbline._messages"); }

/// Holds what the work says until the thread with the GIL collects it.
class Mailbox {
 public:
  void post(bool is_warning, const std::string& text) {
    const std::lock_guard lock(mutex_);
    (is_warning ? warnings_ : notes_).push_back(text);
  }

  void deliver(nb::handle reporter) {
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
    {
      const std::lock_guard lock(mutex_);
      notes.swap(notes_);
      warnings.swap(warnings_);
    }
    for (const std::string& note : notes) reporter.attr("note")(to_python(note));
    for (const std::string& warning : warnings) reporter.attr("warning")(to_python(warning));
  }

 private:
  std::mutex mutex_;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
};

bool finishes_soon(const std::future<void>& done) {
  const nb::gil_scoped_release unlocked;
  return done.wait_for(kGlance) == std::future_status::ready;
}

}  // namespace

void warn(std::string_view message) { messages().attr("warn")(to_python(message)); }

void warn_if_seconds(const Recording& recording) {
  constexpr std::size_t kEnoughSpikes = 10;
  constexpr double kFastestHz = 2000;
  for (const Unit& unit : recording.units) {
    const std::vector<double>& times = unit.times_ms;
    if (times.size() < kEnoughSpikes) continue;
    const double rate_hz =
        1000 * static_cast<double>(times.size() - 1) / (times.back() - times.front());
    if (rate_hz < kFastestHz) continue;
    return warn(fmt::format(
        "In ms, these spike times mean a mean rate of {:.0f} Hz. If they are in seconds, give "
        "time_unit=\"s\" or multiply them by 1000.",
        rate_hz));
  }
}

void watch(Context context, bool quiet, const std::function<void(const Context&)>& work) {
  const nb::object reporter = messages().attr("Reporter")(quiet);
  Mailbox mailbox;
  std::atomic<bool> stop = false;
  std::atomic<double> share = 0;
  context.stop = &stop;
  context.on_progress = [&](double now) { share = now; };
  context.on_warning = [&](const std::string& text) { mailbox.post(true, text); };
  context.on_note = [&](const std::string& text) { mailbox.post(false, text); };

  std::future<void> done = std::async(std::launch::async, [&] { work(context); });
  try {
    while (!finishes_soon(done)) {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      // Not before the work is under way, so that bad input gets one message and nothing else.
      if (share > 0) mailbox.deliver(reporter);
      reporter.attr("progress")(share.load());
    }
    done.get();
    mailbox.deliver(reporter);
  } catch (...) {
    stop = true;
    while (done.valid() && !finishes_soon(done)) continue;
    reporter.attr("erase")();
    throw;
  }
  reporter.attr("erase")();
}

}  // namespace hebbline::python
