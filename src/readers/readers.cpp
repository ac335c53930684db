#include "readers/readers.hpp"

#include "readers/epochs.hpp"
#include "readers/rules/rule_file.hpp"
#include "readers/swc.hpp"
#include "system/file.hpp"

namespace hebbline {

const Readers* file_readers() {
  static constexpr Readers kReaders{file_exists, read_file, read_spikes, read_rule,
                                    read_swc,    read_file, read_epochs};
  return &kReaders;
}

}  // namespace hebbline
