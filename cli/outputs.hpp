#pragma once

#include <memory>
#include <string>
#include <vector>

#include "hebbline/result.hpp"
#include "store/result_writer.hpp"

namespace hebbline::cli {

/// Where a run's table goes: files, or else standard output. Nothing appears before `finish`.
class Outputs {
 public:
  explicit Outputs(std::vector<std::string> paths) : paths_(std::move(paths)) {}

  /// A terminal cannot: its columns are aligned over all rows.
  [[nodiscard]] bool can_stream() const;
  void stream(const Experiment& experiment, const Table& rows);
  /// Writes the result's rows, unless they were streamed.
  void finish(const Result& result);

 private:
  std::vector<std::string> paths_;
  std::vector<std::unique_ptr<ResultWriter>> writers_;
};

}  // namespace hebbline::cli
