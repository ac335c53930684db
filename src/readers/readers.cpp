#include "readers/readers.hpp"

#include "formats/workbook/any_table.hpp"
#include "hebbline/error.hpp"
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

/// Tells "FILE.xlsx:SHEET" from "FILE.xlsx:UNIT".
bool is_file_or_sheet(const std::string& path) {
  if (file_exists(path) || without_sheet(path) == path) return file_exists(path);
  try {
    read_any_table(read_whole_file(path), path);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

const Readers* file_readers() {
  static constexpr Readers kReaders{is_file_or_sheet, read_whole_file, read_spikes, read_rule,
                                    read_swc,         epochs_text,     read_epochs, read_voltage};
  return &kReaders;
}

}  // namespace hebbline
