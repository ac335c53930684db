#include "playback/ensemble.hpp"

#include <gtest/gtest.h>

#include <random>

namespace hebbline {
namespace {

TEST(Ensemble, GivesTheBytesOfAPlayer) {
  std::mt19937_64 engine(1);
  const auto uniform = [&] { return static_cast<double>(engine() >> 11U) * 0x1p-53; };
  std::vector<Stimulus> motifs{make_motif({0}, {}, 60, 1), make_motif({}, {}, 5, 1),
                               make_motif({0}, {0}, 100, 50), make_motif({0}, {10}, 0, 1),
                               make_motif(std::vector<double>(40, 3), {5}, 7, 1)};
  for (const double repeats : {1, 2, 3, 4, 5, 6, 9, 10, 60, 300}) {
    for (const double hz : {0.1, 5.0, 40.0})
      motifs.emplace_back(make_motif({0, 30}, {10, 70}, repeats, hz));
  }
  std::size_t tested = 0;
  for (const Rule& rule : rules()) {
    std::vector<RuleSetup> setups;
    for (int k = 0; k < 21; ++k) {
      Values values(rule);
      for (std::size_t index = 0; index < rule.parameters.size(); ++index) {
        const FitBounds& fit = rule.parameters[index].fit;
        if (fit.free_by_default)
          values.set(index, {fit.low + (fit.high - fit.low) * uniform() * uniform()});
      }
      try {
        setups.emplace_back(rule, values);
      } catch (const std::exception&) {
        setups.emplace_back(rule, Values(rule));
      }
    }
    std::vector<const RuleSetup*> members;
    for (const RuleSetup& setup : setups) {
      if (Ensemble::suits(setup, setups[0])) members.push_back(&setup);
    }
    if (members.empty()) continue;
    ++tested;
    Ensemble ensemble;
    ensemble.take(members, {});
    for (std::size_t m = 0; m < motifs.size(); ++m) {
      std::vector<Job> jobs(members.size());
      for (std::size_t k = 0; k < jobs.size(); ++k) jobs[k] = {members[k], &motifs[m]};
      std::vector<double> alone(jobs.size());
      std::vector<double> together(jobs.size());
      Player().play(jobs, alone);
      ensemble.play(motifs[m], together, {});
      EXPECT_EQ(alone, together) << rule.name << " on motif " << m;
    }
  }
  EXPECT_GE(tested, 7U);
}

}  // namespace
}  // namespace hebbline
