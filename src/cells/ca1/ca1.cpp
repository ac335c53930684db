// What the CA1 cell says of itself: equations, parameters and presets.

#include "cells/ca1/model.hpp"
#include "core/fail.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kEquations =
    R"(c V' = axial current - I, in each compartment of a soma, dendrites and an axon
I = gL (V - eL) + gNa m^3 h (V - e_na) + (g_kdr n + gKA a b) (V - e_k);  eL makes I = 0 at v_rest
c = c_m;  gL = 1/r_m;  gNa = g_na;  gKA = g_ka, but at a distance d along apical dendrites:
  gNa = g_na (1 + na_slope min(d, na_limit));  gKA = g_ka (1 + ka_slope min(d, ka_limit))
  beyond ka_switch a is of the distal kind; beyond spine_start c and gL grow by spine_factor
post spike:          stim_amp flows into the soma for stim_dur, from stim_lead before its time
coupling=waveform:   the rule reads V at the synapse in place of its resting potential and spike
coupling=amplitude:  the rule keeps its own spike, scaled to bap_mv)";

constexpr Range kDensity{0, 1e3};
constexpr Range kDistance{0, 1e9};
constexpr Range kSlope{-1e3, 1e3};

std::vector<Parameter> parameters() {
  return {
      {"distance_um", 100, "um", kDistance, "of the synapse along the trunk; 0 is the soma"},
      choice("coupling", "waveform|amplitude", "what the rule takes from the cell"),
      {"r_a", 200, "ohm cm", {1, 1e6}, "axial resistivity"},
      {"r_m", 40000, "ohm cm2", {1, 1e9}, "membrane resistivity"},
      {"c_m", 0.75, "uF/cm2", {1e-3, 1e3}, "membrane capacitance"},
      {"v_rest", -65, "mV", {-100, -30}, "resting potential"},
      {"e_na", 50, "mV", {0, 100}, "sodium reversal potential"},
      {"e_k", -77, "mV", {-130, 0}, "potassium reversal potential"},
      {"celsius", 35, "degC", {0, 50}, "temperature"},
      {"g_na", 0.042, "S/cm2", kDensity, "sodium conductance"},
      {"g_kdr", 0.04, "S/cm2", kDensity, "delayed-rectifier conductance"},
      {"g_ka", 0.1, "S/cm2", kDensity, "A-type potassium conductance"},
      {"na_slope", 0, "1/um", kSlope, "rise of g_na along apical dendrites"},
      {"na_limit", 275, "um", kDistance, "where that rise ends"},
      {"ka_slope", 0.01, "1/um", kSlope, "rise of g_ka along apical dendrites"},
      {"ka_limit", 300, "um", kDistance, "where that rise ends"},
      {"ka_switch", 100, "um", kDistance, "beyond which the A current is of the distal kind"},
      {"spine_start", 100, "um", kDistance, "beyond which apical dendrites bear spines"},
      {"spine_factor", 2, "", {1e-3, 1e3}, "by which spines multiply capacitance and leak"},
      {"stim_amp", 3, "nA", {-1e6, 1e6}, "somatic pulse that evokes a spike"},
      {"stim_dur", 1, "ms", {1e-3, 1e3}, "its duration"},
      {"stim_lead", 0.5, "ms", {0, 1e3}, "how long before the spike's time it begins"},
      {"max_len", 10, "um", {1e-3, kDistance.high}, "longest compartment"},
      {"dt", 0.025, "ms", {1e-4, 0.2}, "step while any voltage moves fast"},
      {"max_dt", kMissing, "ms", {1e-4, 10}, "longest step as the cell settles; 40 dt if unset"},
      {"train_hz", kMissing, "Hz", {1e-3, 1e3}, "if set, a test train gives last_bap_mv"},
      whole("train_spikes", 5, {1, 1e4}, "spikes in that train"),
      {"step_amp", kMissing, "nA", {-1e3, 1e3}, "if set, a test step gives resistance and tau"},
      {"step_dur", 300, "ms", {1e-3, 1e5}, "duration of that step"},
      {"sample_ms", kMissing, "ms", kPositive, "interval between a trace's rows"},
  };
}

void check_slope(const Values& values, std::string_view slope, std::string_view limit) {
  if (values[slope] * values[limit] >= -1) return;
  fail("{}={} makes the conductance negative before {}={}. Use a gentler slope or a lower limit.",
       slope, values[slope], limit, values[limit]);
}

void check(const Values& values) {
  check_slope(values, "na_slope", "na_limit");
  check_slope(values, "ka_slope", "ka_limit");
  if (values["max_dt"] < values["dt"]) {
    fail("max_dt={} is below dt={}. Lower dt too, or leave max_dt unset.", values["max_dt"],
         values["dt"]);
  }
  if (values["step_amp"] == 0) fail("step_amp=0 measures nothing. Try step_amp=-0.01.");
}

}  // namespace

Cell ca1_cell() {
  Cell cell{{.name = "ca1",
             .title = "CA1 pyramidal cell with active dendrites",
             .citation = "Golding, Kath & Spruston (2001) J Neurophysiol 86:2998, as used by Kumar "
                         "& Mehta (2011) Front Comput Neurosci 5:38",
             .equations = kEquations,
             .parameters = parameters(),
             .presets = {{"weak", "spikes fade along the trunk"},
                         {"strong", "spikes reach the distal trunk", "g_na=0.027 na_slope=0.00625"},
                         {"printed", "the densities that Kumar & Mehta print; spikes do not fade",
                          "g_na=0.02 na_slope=0.01090909090909091 ka_slope=0"},
                         {"figures", "weak, with a long pulse fitted to their Figure 4A",
                          "stim_amp=5 stim_dur=5"}},
             .check = check},
            ca1::prepare};
  cell.default_rule = "kumar";
  cell.default_protocol = "pairing";
  cell.default_trials = 20;
  cell.takes_morphology = true;
  return cell;
}

}  // namespace hebbline
