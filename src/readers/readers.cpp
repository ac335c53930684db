#include "readers/readers.hpp"

#include "formats/workbook/any_table.hpp"
#include "readers/epochs.hpp"
#include "readers/rules/rule_file.hpp"
#include "readers/swc.hpp"
#include "readers/voltage.hpp"
#include "system/file.hpp"

namespace hebbline {
namespace {

/// A sheet is picked from its workbook's bytes later.
std::string read_whole_file(const std::string& path) {
  return read_file(file_exists(path) ? path : without_sheet(path));
}

}  // namespace

const Readers* file_readers() {
  static constexpr Readers kReaders{file_exists, read_whole_file, read_spikes, read_rule,
                                    read_swc,    read_file,       read_epochs, read_voltage};
  return &kReaders;
}

}  // namespace hebbline
