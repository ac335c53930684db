#include "readers/readers.hpp"

#include "readers/rules/rule_file.hpp"
#include "readers/swc.hpp"
#include "system/file.hpp"

namespace hebbline {

const Readers* file_readers() {
  static constexpr Readers kReaders{file_exists, read_file, read_spikes, read_rule, read_swc};
  return &kReaders;
}

}  // namespace hebbline
