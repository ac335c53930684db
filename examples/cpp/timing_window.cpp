// Prints the spike-timing window of a rule: timing_window [RULE[:PRESET]]

#include <cstdio>
#include <hebbline/hebbline.hpp>

int main(int argc, char** argv) {
  const hebbline::Experiment experiment{
      .rules = {argc > 1 ? argv[1] : "cd:hc"},
      .protocol = "pairing",
      .settings = {hebbline::setting("pairs", 60)},
      .sweeps = {hebbline::sweep("lag_ms", -50, 50, 10)},
  };
  hebbline::Context context;
  context.on_warning = [](const std::string& text) { std::fprintf(stderr, "%s\n", text.c_str()); };

  try {
    const hebbline::Table table = hebbline::run(experiment, context).table;
    std::puts("lag_ms,dw");
    for (std::size_t row = 0; row < table.rows(); ++row) {
      std::printf("%g,%.17g\n", table["lag_ms"].numbers[row], table["dw"].numbers[row]);
    }
  } catch (const hebbline::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
