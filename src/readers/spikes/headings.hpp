#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "formats/text/heading.hpp"

// What the name of a column, field or variable says about it, in any format.

namespace hebbline::spikes {

/// Lists of names for is_among, without underscores and without endings such as "_id".
namespace names {
inline constexpr std::string_view kUnits =
    "unit cluster neuron cell node sender gid uid clu spikecluster spikeunit spkid sortcode "
    "assign clusterclass unitclass";
inline constexpr std::string_view kIds = "id template spiketemplate";
inline constexpr std::string_view kChannels = "electrode channel chan ch";
inline constexpr std::string_view kMeasures = "amplitude amp depth x y z peak width snr";
inline constexpr std::string_view kTrials =
    "trial sweep segment episode repetition repeat rep presentation lap run block epoch iteration "
    "session recording day file animal mouse rat monkey subject";
/// Of columns that say yes or no.
inline constexpr std::string_view kRejections =
    "noise isnoise bad isbad exclude excluded reject rejected";
inline constexpr std::string_view kApprovals =
    "good isgood valid isvalid keep include accepted passqc defaultqc";
}  // namespace names

bool is_among(const Heading& heading, std::string_view names);
/// Whether one of the heading's words, less any digits at its end, is in the list.
bool mentions(const Heading& heading, std::string_view words);

// Whether a heading is usual for times, for unit ids, or for either.
bool is_time_heading(const Heading& heading);
bool is_unit_heading(const Heading& heading);
bool is_spike_heading(const Heading& heading);
/// Whether it is usual for times that are no spikes, such as those of stimuli.
bool is_event_heading(const Heading& heading);

/// Whether headings differ only in their digits, as "cell 1" and "cell 2" do.
bool are_numbered_alike(std::span<const Heading> headings);

/// Throws InputError if what is about to be read as times is headed as intervals or as a signal.
void check_heads_times(const Heading& heading, const std::string& file);

/// The column that the value of `flag` names by its heading, or by its position up to `width`.
std::size_t chosen_column(std::span<const Heading> header, std::size_t width,
                          std::string_view choice, std::string_view flag, const std::string& file);

}  // namespace hebbline::spikes
