// Protocols that repeat a pattern of presynaptic and postsynaptic spikes.

#include "protocols/protocol.hpp"

namespace hebbline {

Protocol motif_protocol() {
  return {{.name = "motif",
           .title = "Any pattern of spikes, repeated",
           .equations = "Copy k of the pattern is shifted by k/repeat_hz. Copies may overlap.",
           .parameters = {times("pre_ms", "0", "presynaptic spikes of one copy"),
                          times("post_ms", "10", "postsynaptic spikes of one copy"),
                          whole("repeats", 60, kRepeats, "copies"),
                          {"repeat_hz", 1, "Hz", kFrequency, "copies per second"},
                          {"shift_ms", 0, "ms", kOffset, "added to every postsynaptic time"}}},
          [](const Values& values) -> Stimulus {
            std::vector<double> post_ms = values.times("post_ms");
            for (double& time_ms : post_ms) time_ms += values["shift_ms"];
            return make_motif(values.times("pre_ms"), std::move(post_ms), values["repeats"],
                              values["repeat_hz"]);
          }};
}

Protocol pairing_protocol() {
  return {{.name = "pairing",
           .title = "Pairs of a presynaptic spike and a postsynaptic spike or burst",
           .equations = "The first presynaptic spike is at time 0. With timing = poisson, pairings "
                        "come\nrefractory_ms plus an exponential time of mean 1/rate_hz apart.",
           .parameters = {whole("pairs", 60, kRepeats, "pairings"),
                          {"rate_hz", 1, "Hz", kFrequency, "pairings per second"},
                          {"lag_ms", 10, "ms", kOffset, "first post spike minus pre spike"},
                          whole("burst", 1, {0, kInMotif.high}, "post spikes in each pairing"),
                          {"burst_isi_ms", 10, "ms", {0, 1e6}, "interval within a burst"},
                          choice("timing", "periodic|poisson", "how the pairings are spaced"),
                          {"refractory_ms", 2, "ms", {0, 1e3}, "shortest Poisson interval"}}},
          [](const Values& values) -> Stimulus {
            std::vector<double> post_ms(static_cast<std::size_t>(values["burst"]));
            for (std::size_t k = 0; k < post_ms.size(); ++k) {
              post_ms[k] = values["lag_ms"] + static_cast<double>(k) * values["burst_isi_ms"];
            }
            Motif motif = make_motif({0}, std::move(post_ms), values["pairs"], values["rate_hz"]);
            motif.is_random = values.is("timing", "poisson");
            motif.refractory_ms = values["refractory_ms"];
            return motif;
          }};
}

}  // namespace hebbline
