#include <gtest/gtest.h>

#include <cmath>

#include "engine/session.hpp"
#include "engine/simulate.hpp"
#include "hebbline/error.hpp"

namespace hebbline {
namespace {

Table simulated(Experiment experiment) {
  const Command command{.name = "run",
                        .summary = {},
                        .examples = {},
                        .takes = {.rules = true, .source = true, .settings = true, .sweeps = true},
                        .options = {{"pre"}, {"post"}, {"morphology"}, {"trace"}},
                        .run = nullptr};
  const Context context;
  Session session(command, std::move(experiment), context);
  simulate_results(Plan(session), session);
  return session.output.finish().table;
}

TEST(Engine, GivesThePairRulesWindowByItself) {
  const Table table = simulated({.rules = {"pair"},
                                 .protocol = "pairing",
                                 .settings = {{"pairs", "1"}},
                                 .sweeps = {{"lag_ms", "-10,10"}}});
  ASSERT_EQ(table.rows(), 2U);
  const std::vector<double>& dw = table.find("dw")->numbers;
  // With tau_pre = 17 and tau_post = 34, a third of the learning rate goes to depression.
  EXPECT_NEAR(dw[0], -0.003 * std::exp(-10.0 / 34), 1e-12);
  EXPECT_NEAR(dw[1], 0.006 * std::exp(-10.0 / 17), 1e-12);
}

TEST(Engine, ReadsNoFiles) {
  EXPECT_THROW(simulated({.rules = {"rule.toml"}, .protocol = "pairing"}), InputError);
}

}  // namespace
}  // namespace hebbline
