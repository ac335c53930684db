// Formats that are left to the Python libraries that know them.

#include <algorithm>
#include <array>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/formats.hpp"
#include "system/file.hpp"

namespace hebbline::spikes {
namespace {

struct ForeignFormat {
  std::string_view magic;
  /// For a format without magic.
  std::string_view extensions;
  std::string_view name;
  /// Python that gives spikes from `path`.
  std::string_view loader;
};

constexpr std::array kForeignFormats{
    ForeignFormat{"PLEX", "", "a Plexon file", "neo.io.PlexonIO(path).read_segment()"},
    ForeignFormat{"", ".pl2", "a Plexon file", "neo.io.Plexon2IO(path).read_segment()"},
    ForeignFormat{"NEURALEV", "", "a Blackrock or Ripple file",
                  "neo.io.BlackrockIO(path).read_segment()"},
    ForeignFormat{"BREVENTS", "", "a Blackrock file", "neo.io.BlackrockIO(path).read_segment()"},
    ForeignFormat{"######## Neuralynx", ".ntt .nse .nst", "a Neuralynx file",
                  "neo.io.NeuralynxIO(os.path.dirname(os.path.abspath(path))).read_segment()"},
    ForeignFormat{"", ".smr", "a Spike2 file", "neo.io.Spike2IO(path).read_segment()"},
    ForeignFormat{"", ".tsq .tev", "a TDT file",
                  "neo.io.TdtIO(os.path.dirname(os.path.abspath(path))).read_segment()"},
    ForeignFormat{"", ".kwik", "a Klusta file", "spikeinterface.extractors.read_klusta(path)"},
    ForeignFormat{"", ".nix", "a NIX file", "neo.io.NixIO(path, \"ro\").read_block().segments[0]"},
    ForeignFormat{"", ".mda", "a MountainSort file",
                  "spikeinterface.extractors.read_mda_sorting(path, RATE_HZ)"},
    ForeignFormat{"PAR1", "", "a Parquet table", "pandas.read_parquet(path)"},
    ForeignFormat{"ARROW1", "", "a Feather table", "pandas.read_feather(path)"},
};

[[noreturn]] void refer_to_python(const Source& source, std::string_view what,
                                  std::string_view loader) {
  fail(
      "{} is {}, which Hebbline reads through Python: spikes = {}; hebbline.inspect(spikes). "
      "hebbline.pairs takes these spikes too.",
      quote(source.path), what, loader);
}

}  // namespace

std::optional<Recording> refuse_foreign(const Source& source) {
  const std::string_view head = source.head;
  if (source.is_folder) {
    if (!file_exists(source.path_of(".zgroup")) && !file_exists(source.path_of("zarr.json"))) {
      return std::nullopt;
    }
    refer_to_python(source, "a Zarr folder",
                    file_exists(source.path_of("units")) ? "hdmf_zarr.NWBZarrIO(path, \"r\").read()"
                                                         : "spikeinterface.load(path)");
  }
  const bool is_binary = head.find('\0') != std::string_view::npos;
  for (const ForeignFormat& format : kForeignFormats) {
    const std::vector<std::string_view> extensions = words(format.extensions);
    if (is_binary &&
        ((!format.magic.empty() && head.starts_with(format.magic)) ||
         std::find(extensions.begin(), extensions.end(), source.extension) != extensions.end())) {
      refer_to_python(source, format.name, format.loader);
    }
  }
  const bool is_pickle =
      (head.size() > 1 && head[0] == '\x80' && head[1] >= 2 && head[1] <= 5) ||
      (!head.empty() && (source.extension == ".pkl" || source.extension == ".pickle"));
  if (is_pickle) {
    fail(
        "{} is a pickle, which can run code and is never opened. If you trust it, in Python: "
        "hebbline.inspect(pandas.read_pickle(path), time_unit=UNIT), with the UNIT of its times.",
        quote(source.path));
  }
  return std::nullopt;
}

}  // namespace hebbline::spikes
