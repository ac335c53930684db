#include "plot/gnuplot.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "plot/panel.hpp"
#include "system/file.hpp"
#include "system/output_file.hpp"

extern char** environ;

namespace hebbline {
namespace {

Renderer fallback = nullptr;

bool is_gnuplot_on_path() {
  const char* const path = std::getenv("PATH");
  for (const std::string_view folder : split(path == nullptr ? "/bin:/usr/bin" : path, ':')) {
    const std::string program = fmt::format("{}/gnuplot", folder.empty() ? "." : folder);
    if (access(program.c_str(), X_OK) == 0) return true;
  }
  return false;
}

/// A file without a name. Unlike pipes, such files cannot deadlock with the other process.
class Scratch {
 public:
  explicit Scratch(std::string_view bytes = "") : file_(std::tmpfile(), std::fclose) {
    if (!file_ || std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
        std::fseek(file_.get(), 0, SEEK_SET) != 0) {
      fail<Error>("cannot draw the figure: a temporary file failed ({}).", std::strerror(errno));
    }
  }

  [[nodiscard]] int descriptor() const { return fileno(file_.get()); }

  [[nodiscard]] std::string bytes() const {
    lseek(descriptor(), 0, SEEK_SET);
    return read_file(fmt::format("/dev/fd/{}", descriptor()));
  }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

/// Browsers would show gnuplot's names for the layers as tooltips.
std::string without_titles(std::string_view svg) {
  constexpr std::string_view kEnd = "</title>";
  std::string kept;
  for (std::size_t end = 0; (end = svg.find(kEnd)) != std::string_view::npos;) {
    kept += svg.substr(0, svg.rfind("<title>", end));
    svg.remove_prefix(end + kEnd.size());
  }
  return kept += svg;
}

/// Runs gnuplot, without a shell and without the user's start-up file.
std::string render(const Figure& figure, std::string_view format) {
  if (fallback != nullptr && !is_gnuplot_on_path()) return fallback(figure, format);
  const plot::Canvas canvas = plot::draw_figure(figure);
  require_gnuplot();
  const Scratch script(canvas.script(format));
  const Scratch picture;
  const Scratch complaints;
  const Scratch pixels(canvas.pixels());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, script.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, picture.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, complaints.descriptor(), STDERR_FILENO);
  posix_spawn_file_actions_adddup2(&actions, pixels.descriptor(), plot::Canvas::kPixelDescriptor);
  std::string program = "gnuplot";
  std::string defaults = "--default-settings";
  const std::array<char*, 3> arguments{program.data(), defaults.data(), nullptr};
  pid_t child = 0;
  const int problem =
      posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (problem != 0) fail<Error>("cannot start gnuplot: {}.", std::strerror(problem));
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  const std::string bytes = picture.bytes();
  if (status != 0 || bytes.empty()) {
    const std::string said = complaints.bytes();
    fail<Error>("gnuplot could not draw the figure: {}. It needs version 5.4 or later, with cairo.",
                quote(split(trim(said), '\n').back()));
  }
  return format == "svg" ? without_titles(bytes) : bytes;
}

std::string format_of(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension != ".svg" && extension != ".png" && extension != ".pdf") {
    fail("cannot tell the format of {}. End its name in .svg, .png or .pdf.", quote(path));
  }
  return extension.substr(1);
}

}  // namespace

void set_fallback_renderer(Renderer renderer) { fallback = renderer; }

bool has_gnuplot() { return fallback != nullptr || is_gnuplot_on_path(); }

void require_gnuplot() {
  if (has_gnuplot()) return;
  fail<Error>(
      "drawing needs gnuplot, which is not on the PATH. Install it (on Debian or Ubuntu: "
      "sudo apt-get install gnuplot-nox), or ask for no figure.");
}

void check_figure_path(const std::string& path) {
  format_of(path);
  check_writable(path);
}

std::string figure_svg(const Figure& figure) {
  std::string svg = render(figure, "svg");
  return svg.erase(0, svg.find("<svg"));
}

void save_figure(const Figure& figure, const std::string& path) {
  write_file(path, render(figure, format_of(path)));
}

}  // namespace hebbline
