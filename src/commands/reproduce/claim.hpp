#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "commands/reproduce/selection.hpp"

namespace hebbline::reproduce {

enum class Verdict : std::uint8_t { reproduced, partly, not_reproduced };

inline constexpr std::array kVerdicts{Verdict::reproduced, Verdict::partly,
                                      Verdict::not_reproduced};

std::string name_of(Verdict verdict);

/// One check of a claim, in words for a reader.
struct Finding {
  std::string what;
  std::string published;
  std::string criterion;
  std::string ours;
  Verdict verdict = Verdict::not_reproduced;
  /// If not, it is only shown: it tries another reading of the paper.
  bool counts = true;

  /// "met", "near" or "missed".
  [[nodiscard]] std::string result() const;
};

/// A number or a bound from a paper, and the selection that should meet it.
class Check {
 public:
  explicit Check(const Node& table);

  [[nodiscard]] const Selection& selection() const { return selection_; }
  [[nodiscard]] Finding operator()(const Results& results) const;

 private:
  [[nodiscard]] Verdict judge(double value, std::size_t index) const;

  Node table_;
  Selection selection_;
  std::string unit_;
  Finding blank_;
  /// One for all selected values, or one for each. Without any, the bounds decide.
  std::vector<double> published_;
  double tolerance_ = 0;
  bool is_relative_ = false;
  double above_, below_;
};

struct Claim {
  explicit Claim(const Node& table);

  /// Judges the checks, and by them the claim.
  void score(const Results& results);
  /// One field of the findings that count, as in "30 Hz; 206 %".
  [[nodiscard]] std::string summary(std::string Finding::*field) const;

  std::string id;
  std::string figure;
  /// "calibration" if the claim helped to settle a gap in the paper, or else "prediction".
  std::string kind;
  std::string statement;
  std::string note;
  /// Why the comparison cannot earn more than "partly"; empty if it can.
  std::string incomplete;
  std::vector<Check> checks;

  std::vector<Finding> findings;
  Verdict verdict = Verdict::not_reproduced;
};

}  // namespace hebbline::reproduce
