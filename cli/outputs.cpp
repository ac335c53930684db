#include "outputs.hpp"

#include "system/output_file.hpp"
#include "terminal.hpp"

namespace hebbline::cli {

bool Outputs::can_stream() const { return !paths_.empty() || !prints_aligned(); }

void Outputs::stream(const Experiment& experiment, const Table& rows) {
  if (writers_.empty()) {
    if (paths_.empty()) paths_.emplace_back(kStandardOutput);
    for (const std::string& path : paths_) {
      writers_.emplace_back(open_result_writer(path))->begin(experiment, rows);
    }
  }
  for (const auto& writer : writers_) writer->add_rows(rows);
}

void Outputs::finish(const Result& result) {
  // Whoever has read enough from one pipe still wants the other files, and the figure.
  const auto despite_closed_pipe = [](const auto& write) {
    try {
      write();
    } catch (const ClosedPipe&) {
      return;
    }
  };
  for (const auto& writer : writers_) despite_closed_pipe([&] { writer->finish(); });
  if (!writers_.empty()) return;
  for (const std::string& path : paths_) despite_closed_pipe([&] { save_result(result, path); });
  if (paths_.empty()) despite_closed_pipe([&] { print_table(result); });
}

}  // namespace hebbline::cli
