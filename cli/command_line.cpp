#include "command_line.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <new>

#include "formats/hdf5/hdf5.hpp"
#include "hebbline/run.hpp"
#include "launcher.hpp"
#include "subcommand.hpp"
#include "system/crash.hpp"
#include "system/interrupt.hpp"
#include "system/output_file.hpp"
#include "terminal.hpp"

namespace hebbline::cli {
namespace {

constexpr int kDone = 0;
constexpr int kFailed = 1;
constexpr int kBadInput = 2;

int dispatch(const std::vector<std::string>& typed) {
  if (typed.empty()) {
    std::fputs(program_help().c_str(), stderr);
    return kBadInput;
  }
  const std::string& first = typed.front();
  if (first == "--version") {
    print(fmt::format("hebbline {}\n", version()));
  } else if (first == "--help" || first == "-h" || first == "help") {
    print(typed.size() > 1 ? subcommand_help(find_subcommand(typed[1])) : program_help());
  } else {
    const Subcommand& subcommand = find_subcommand(first);
    if (subcommand.perform == perform_experiment) join_job();
    const Arguments arguments = parse_arguments(subcommand, {typed.begin() + 1, typed.end()});
    if (arguments.has("help")) {
      if (!is_follower()) print(subcommand_help(subcommand));
    } else {
      subcommand.perform(subcommand, arguments);
    }
  }
  return kDone;
}

int report(int status, std::string_view message) {
  // A signal also makes system calls fail, and then their errors are not the news.
  end_if_interrupted();
  if (is_follower()) {
    job_ranks()->report_failure(std::current_exception());
    return kDone;
  }
  say("error", message);
  return status;
}

int status_of(const std::vector<std::string>& typed) {
  try {
    const int status = dispatch(typed);
    end_if_interrupted();
    return status;
  } catch (const ClosedPipe&) {
    return kDone;
  } catch (const InputError& error) {
    return report(kBadInput, error.what());
  } catch (const Error& error) {
    return report(kFailed, error.what());
  } catch (const std::bad_alloc&) {
    return report(kFailed, "out of memory. Ask for fewer rows or spikes, or use fewer --threads.");
  } catch (const std::exception& error) {
    return report(kFailed, fmt::format("unexpected failure: {}", error.what()));
  }
}

}  // namespace

int run_command_line(int argc, char** argv) {
  survive_failed_writes();
  hdf5::skip_cleanup_at_exit();
  blame_crashes_on_hdf5_input(kBadInput, hdf5::file_being_read);
  const int status = status_of({argv + (argc > 0 ? 1 : 0), argv + argc});
  leave_job(status);
  return status;
}

}  // namespace hebbline::cli
