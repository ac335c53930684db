// Any bytes are either refused as bad input, or are an array whose every element can be read.

#include <cstdint>
#include <cstdlib>

#include "formats/npy/npy.hpp"
#include "hebbline/error.hpp"

namespace {

void read_all(const hebbline::arrays::Value& array) {
  using Kind = hebbline::arrays::Value::Kind;
  if (array.kind == Kind::numbers && array.numbers().size() != array.size()) std::abort();
  if (array.kind == Kind::texts && array.texts().size() != array.size()) std::abort();
  for (const std::string& name : array.fields) read_all(*array.field(name, 0));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    read_all(hebbline::NpyArray({data, data + size}, "fuzz"));
  } catch (const hebbline::InputError&) {
    return 0;
  }
  return 0;
}
