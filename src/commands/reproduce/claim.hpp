#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "commands/reproduce/reading.hpp"
#include "commands/reproduce/selection.hpp"

namespace hebbline::reproduce {

enum class Verdict : std::uint8_t { reproduced, partly, not_reproduced };

inline constexpr std::array kVerdicts{Verdict::reproduced, Verdict::partly,
                                      Verdict::not_reproduced};

std::string name_of(Verdict verdict);
/// For a single check: "met", "near" or "missed".
std::string result_of(Verdict verdict);

/// One check of a claim, in words for a reader.
struct Finding {
  std::string what;
  std::string published;
  std::string criterion;
  std::string ours;
  Verdict verdict = Verdict::not_reproduced;
  /// If not, it is only shown: it tries another reading of the paper.
  bool counts = true;
  /// If `published` is what the paper's figure shows: the verdict against its text.
  std::optional<Verdict> against_text = {};
};

/// A number or a bound from a paper, and the selection that should meet it.
class Check {
 public:
  explicit Check(const Node& table);

  [[nodiscard]] const Selection& selection() const { return selection_; }
  [[nodiscard]] Finding operator()(const Results& results) const;

 private:
  [[nodiscard]] Verdict judge(std::span<const double> values,
                              std::span<const double> targets) const;

  Node table_;
  Selection selection_;
  std::string unit_;
  Finding blank_;
  /// One for all selected values, or one for each. Without any, the bounds decide.
  std::vector<double> published_;
  /// Likewise, where the reconstruction is scored against a figure that contradicts the text.
  std::vector<double> drawn_;
  double tolerance_ = 0;
  bool is_relative_ = false;
  double above_, below_;
};

/// A claim under one reading of its paper.
struct Score {
  Score(const Node& claim, Reading reading);

  /// Judges the checks, and by them the claim.
  void judge(const Results& results);
  /// One field of the findings that count, as in "best rate: 30 Hz; largest change: 206 %".
  [[nodiscard]] std::string summary(std::string Finding::*field) const;
  [[nodiscard]] bool is_against_figure() const;

  /// "calibration" if the claim helped to settle a gap in the paper, or else "prediction".
  std::string kind;
  /// Why the comparison cannot earn more than "partly"; empty if it can.
  std::string incomplete;
  /// The same in both readings, apart from their runs and rows.
  std::vector<Check> checks;

  std::vector<Finding> findings;
  Verdict verdict = Verdict::not_reproduced;
};

struct Claim {
  explicit Claim(const Node& table);

  [[nodiscard]] const Score& operator[](Reading reading) const {
    return scores.at(static_cast<std::size_t>(reading));
  }

  std::string id;
  std::string figure;
  std::string statement;
  std::string note;
  /// Why it does not hold even as reconstructed.
  std::string reason;
  std::array<Score, kReadings.size()> scores;
};

/// Paragraphs are wrapped in the file, and by whoever shows them.
std::string unwrapped(std::string_view text);

}  // namespace hebbline::reproduce
