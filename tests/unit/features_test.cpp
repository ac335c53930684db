#include "inference/posterior/features.hpp"

#include <gtest/gtest.h>

namespace hebbline {
namespace {

TEST(Features, MatchTheClosedForm) {
  const Context context;
  Progress progress(context);
  const Features found = features_of(make_motif({0, 20}, {10, 15, 50}, 30, 5), {progress});
  const Features expected{0.1689419, 0.5260005, 0.5265874, 0.3096203, 0.2347822,
                          0.3647402, 0.3307976, 0.3163724, 0.8221748, 0.9021719};
  for (std::size_t k = 0; k < found.size(); ++k) EXPECT_NEAR(found[k], expected[k], 1e-6) << k;
}

}  // namespace
}  // namespace hebbline
