#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "cells/ca1/swc.hpp"
#include "core/progress.hpp"
#include "engine/options.hpp"

namespace hebbline {

struct ChosenRule;
struct VoltageTrace;

/// How the engine gets at files, of which it knows nothing itself. See file_readers().
struct Readers {
  bool (*exists)(const std::string& path);
  std::string (*bytes)(const std::string& path);
  Recording (*spikes)(const std::string& path, const ReadOptions& options);
  ChosenRule (*rule)(const std::string& bytes, const std::string& name, Progress& progress);
  Swc (*morphology)(std::string bytes, const std::string& name, Progress& progress);
  /// The text of a table of epochs, which for a large file is an extract.
  std::string (*epochs_text)(const std::string& path);
  std::vector<TimeSpan> (*epochs)(std::string text, const std::string& name, Progress& progress);
  VoltageTrace (*voltage)(std::string bytes, const std::string& name, const std::string& time_unit,
                          Progress& progress) = nullptr;
};

/// What an experiment names: held by the experiment itself, or else read once.
class Inputs {
 public:
  using Recordings = std::map<std::string, std::shared_ptr<const Recording>>;

  using TwoTrains = std::pair<std::vector<double>, std::vector<double>>;

  /// Without readers, naming a file is an InputError.
  Inputs(Experiment& experiment, const Options& options, Progress& progress, const Readers* readers)
      : experiment_(experiment), options_(options), progress_(progress), readers_(readers) {}

  /// Where a file that the experiment names is on disk.
  [[nodiscard]] std::string path(const std::string& name) const;
  /// The bytes of a small input file. They stay in the experiment, so a result can be repeated.
  const std::string& embed(const std::string& name);
  ChosenRule rule(const std::string& name);
  Swc morphology(const std::string& name);
  /// Too large to stay in the experiment, unless it came with it.
  VoltageTrace voltage(const std::string& name);
  /// At least one, in the order of the table or NWB file. They stay in the experiment, too.
  std::vector<TimeSpan> epochs(const std::string& name);
  /// The reader's notes and warnings go to the user.
  std::shared_ptr<const Recording> recording(const std::string& name);
  /// The spikes of "FILE" if it has one unit, or of "FILE:UNIT".
  const Unit& unit(const std::string& name);
  /// The spikes of two such units while both were observed, which live as long as this does. An
  /// empty name gives none.
  const TwoTrains& trains(const std::string& pre, const std::string& post);

  [[nodiscard]] const Recordings& recordings_read() const { return read_; }

 private:
  [[nodiscard]] const Readers& readers_for(const std::string& name) const;
  [[nodiscard]] bool names_recording(const std::string& name) const;

  Experiment& experiment_;
  const Options& options_;
  Progress& progress_;
  const Readers* readers_;
  Recordings read_;
  std::map<std::pair<std::string, std::string>, TwoTrains> trains_;
};

}  // namespace hebbline
