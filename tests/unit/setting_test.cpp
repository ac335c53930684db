#include <gtest/gtest.h>

#include <cmath>

#include "hebbline/hebbline.hpp"

namespace hebbline {

TEST(Setting, NumbersGiveWhatTheirTextGives) {
  const Experiment typed{
      .rules = {"triplet"},
      .protocol = "motif",
      .settings = {setting("nearest", false), times_setting("post_ms", {0.1 + 0.2, 25})},
      .sweeps = {sweep("tau_y", {20, 1e3}), sweep("repeats", 1, 5, 2),
                 log_sweep("repeat_hz", 1, 100, 3)}};
  Experiment spelled = typed;
  spelled.settings = {{"nearest", "0"}, {"post_ms", "0.30000000000000004 25"}};
  spelled.sweeps = {{"tau_y", "20,1000"}, {"repeats", "1,3,5"}, {"repeat_hz", "log:1:100:3"}};
  const Table table = run(typed).table;
  EXPECT_EQ(table.rows(), 18U);
  EXPECT_EQ(table["dw"].numbers, run(spelled).table["dw"].numbers);
}

TEST(Setting, ANumberThatIsNoneIsRefused) {
  const Experiment experiment{
      .rules = {"pair"}, .protocol = "pairing", .settings = {setting("lag_ms", std::nan(""))}};
  EXPECT_THROW(run(experiment), InputError);
}

}  // namespace hebbline
