#pragma once

#include <array>

#include "cells/given_train.hpp"

namespace hebbline::ping {

inline constexpr std::size_t kMostInputs = 1000;

inline constexpr Range kPotential{-500, 500};
inline constexpr Range kTime{0, limits::kTimeMs};
inline constexpr Range kSpan{1e-3, limits::kTimeMs};
inline constexpr Range kDecay{0, kInfinity, true};

inline constexpr auto kParameters = std::to_array<Parameter>({
    // The network. These decide how fast it runs on its own.
    {"c_m", 1, "uF/cm2", kPositive, "capacitance of each cell"},
    {"g_na", 100, "mS/cm2", kNotNegative, "sodium conductance"},
    {"e_na", 50, "mV", kPotential, "its reversal potential"},
    {"g_k", 80, "mS/cm2", kNotNegative, "potassium conductance"},
    {"e_k", -100, "mV", kPotential, "its reversal potential"},
    {"g_leak", 0.1, "mS/cm2", kNotNegative, "leak conductance"},
    {"e_leak", -69, "mV", kPotential, "its reversal potential"},
    {"v_m_e", 50, "mV", kPotential, "shift of sodium activation in E"},
    {"v_m_i", 44.5, "mV", kPotential, "the same in I"},
    {"v_beta_n", 57, "mV", kPotential, "shift of the potassium gate's closing rate"},
    {"drive_i", 0, "uA/cm2", kAnyNumber, "current applied to I"},
    {"v_init", -69, "mV", kPotential, "both potentials at the start"},
    {"v_spike", 40, "mV", kPotential, "E spikes when it rises through this"},
    {"g_ca", 1, "mS/cm2", kNotNegative, "calcium conductance of E"},
    {"e_ca", 120, "mV", kPotential, "its reversal potential"},
    {"v_ca", 17, "mV", kPotential, "shift of its activation"},
    {"g_kca", 5, "mS/cm2", kNotNegative, "calcium-activated potassium conductance of E"},
    {"k_d", 7.5, "", kPositive, "calcium at which half of it is open"},
    {"ca_gain", 0.002, "", kNotNegative, "calcium per unit of calcium charge"},
    {"tau_ca", 80, "ms", kDecay, "decay of calcium"},
    {"g_ie", 1, "mS/cm2", kNotNegative, "inhibition of E by I"},
    {"e_gaba", -80, "mV", kPotential, "its reversal potential"},
    {"tau_ie", 10, "ms", kDecay, "its decay"},
    {"g_ei", 0.5, "mS/cm2", kNotNegative, "excitation of I by E"},
    {"tau_ei", 2, "ms", kDecay, "its decay"},
    {"drive", 9, "uA/cm2", kAnyNumber, "current applied to E"},
    {"f_n", kMissing, "Hz", kPositive, "rate without input, in place of drive"},
    {"theta_depth", 0, "", kFraction, "share by which that current rises and falls"},
    {"theta_hz", 8, "Hz", {0, 1000}, "how often it does"},
    // The input's spikes.
    {"isi_ms", 15, "ms", kSpan, "interval between input spikes"},
    {"f_i", kMissing, "Hz", {0, 1e6}, "input rate, in place of isi_ms; 0 for no input"},
    {"f_ratio", kMissing, "", {0, 1e4}, "f_i/f_n, in place of isi_ms"},
    choice("input_timing", "periodic|poisson", "equal or exponential intervals"),
    toggle("shared_draws", true, "every drive and input rate draws the same random numbers"),
    {"inputs",
     kMissing,
     "",
     {1, kMostInputs},
     "how many inputs; 1, or one for each first_ms",
     {},
     Parameter::Kind::count},
    {"first_ms",
     0,
     "ms",
     kTime,
     "first spike of all inputs, or of each; isi_ms if empty",
     {},
     Parameter::Kind::times},
    {"sigma_ms", 0, "ms", kTime, "standard deviation added to each interval of each input"},
    {"coherence", kMissing, "", kFraction, "1 - sigma_ms, in its place"},
    {"pause_start_ms", 0, "ms", kTime, "input spikes from this time on come later"},
    {"pause_ms", 0, "ms", kTime, "by so much"},
    kOnset,
    // The input's synapses.
    choice("glu_mode", "input|paired", "glutamate comes with each input spike, or each E spike"),
    {"glu_max", 1, "mM", kNotNegative, "glutamate just after an input spike"},
    {"tau_glu", 1.2, "ms", kPositive, "its decay"},
    {"tau_glu_ampa", kMissing, "ms", kPositive, "its decay at AMPA receptors, if that differs"},
    {"tau_glu_nmda", kMissing, "ms", kPositive, "its decay at NMDA receptors, if that differs"},
    {"glu_window", kInfinity, "", kDecay, "glutamate ends after so many of those decays"},
    {"g0", 0.1, "mS/cm2", kNotNegative, "starting AMPA conductance of E, over all inputs"},
    {"alpha_ampa_e", 1, "1/(mM ms)", kNotNegative, "its opening rate"},
    {"beta_ampa_e", 0.33, "1/ms", kNotNegative, "its closing rate"},
    {"g_ampa_i", 0.1, "mS/cm2", kNotNegative, "AMPA conductance of I"},
    {"alpha_ampa_i", 20, "1/(mM ms)", kNotNegative, "its opening rate"},
    {"beta_ampa_i", 1, "1/ms", kNotNegative, "its closing rate"},
    {"g_nmda", 0.25, "mS/cm2", kNotNegative, "NMDA conductance of E"},
    {"alpha_nmda", 0.5, "1/(mM ms)", kNotNegative, "its opening rate"},
    {"tau_nmda", 80, "ms", kDecay, "its decay; inf keeps it open"},
    {"mg", 1, "mM", kNotNegative, "magnesium"},
    {"mg_slope", 0.01, "1/mV", {-1, 1}, "voltage dependence of its block"},
    // The run.
    {"duration_ms", 500, "ms", kTime, "length of the run"},
    {"window_ms", 100, "ms", kSpan, "the score is a mean over so long"},
    {"sample_ms", kMissing, "ms", kPositive, "interval between a trace's rows"},
});

}  // namespace hebbline::ping
