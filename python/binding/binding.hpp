#pragma once

// What the files of the module hebbline._core share. Its types are in python/hebbline/_core.pyi.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "hebbline/result.hpp"
#include "hebbline/run.hpp"

namespace hebbline::python {

namespace nb = nanobind;

using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// convert.cpp. Python gets plain lists, dicts and arrays, which pickle.

/// Bytes that are not UTF-8, as in a file name, survive the way there and back.
nb::object to_python(std::string_view text);
nb::object to_python(std::vector<double> numbers);
nb::object to_python(Table table);
nb::object to_python(Recording recording);
nb::object to_python(Figure&& figure);
nb::object to_python(const Experiment& experiment);

std::string text_from(nb::handle text);
std::vector<double> numbers_from(nb::handle array);
std::vector<Setting> settings_from(nb::handle pairs);
std::map<std::string, std::string> texts_from(nb::handle dict);
Table table_from(nb::handle columns);
/// Sorted and reviewed, as if read from a file called `name`.
Recording recording_from(nb::handle units, const std::string& name);
Experiment experiment_from(nb::handle fields);

// watch.cpp

/// Issues a HebblineWarning at the user's own line.
void warn(std::string_view message);
/// Warns if the spikes are so dense that their times are probably in seconds.
void warn_if_seconds(const Recording& recording);

/// Runs `work` on a thread of its own, without the GIL. Meanwhile this thread passes on messages
/// and progress, and stops the work if Python raises, as it does for Ctrl-C.
void watch(Context context, bool quiet, const std::function<void(const Context&)>& work);

// dw.cpp
void bind_dw(nb::module_& module);

}  // namespace hebbline::python
