#!/bin/bash
# Fuzzes each tests/fuzz/NAME_fuzz.cpp, or the NAMEs given, for FUZZ_SECONDS (default 30).
#
# A target is linked with the .cpp file beside each header that it reaches, and with any sources
# that it lists in a line "// fuzz-sources: src/a.cpp src/b.cpp". Its seeds, and the small inputs
# that once broke it, are in tests/fuzz/NAME/; tests/fuzz/NAME.dict is its dictionary, if any.
set -euo pipefail
cd "$(dirname "$0")/.."

out=build/fuzz
compiler=(clang++ -std=c++20 -O1 -gline-tables-only -Iinclude -Isrc -DHEBBLINE_ISA=baseline
  "-fsanitize=address,undefined" -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
# toml++ as the program links it. Its headers alone would assert where the library gives an error.
compiler+=(-DTOML_HEADER_ONLY=0 -DTOML_SHARED_LIB=1)
libraries=(-lfmt -lpugixml -ltbb -ltomlplusplus -lz -lzip)
if ! command -v clang++ >/dev/null; then
  echo "Fuzzing needs clang and libFuzzer. On Debian: apt-get install clang libclang-rt-dev" >&2
  exit 2
fi

# Compiles a source if it is out of date, and then those that it needs. Adds them to `objects`.
build() {
  local source=$1 object=$out/objects/${1%.cpp}.o files=() file
  [[ " ${objects[*]} " == *" $object "* ]] && return
  objects+=("$object")
  read -ra files < <(tr '\\\n' '  ' 2>/dev/null <"${object%.o}.d" | cut -d: -f2) || true
  if [[ ! -f $object || -n $(find "${files[@]}" "$0" -newer "$object" 2>&1) ]]; then
    mkdir -p "$(dirname "$object")"
    "${compiler[@]}" -fsanitize=fuzzer-no-link -MMD -c "$source" -o "$object"
    read -ra files < <(tr '\\\n' '  ' <"${object%.o}.d" | cut -d: -f2) || true
  fi
  for file in "${files[@]}" $(sed -n 's|^// fuzz-sources:||p' "$source"); do
    if [[ $file == src/* && -f ${file%.*}.cpp ]]; then build "${file%.*}.cpp"; fi
  done
}

names=("$@")
if ((${#names[@]} == 0)); then
  for target in tests/fuzz/*_fuzz.cpp; do names+=("$(basename "$target" _fuzz.cpp)"); done
fi

for name in "${names[@]}"; do
  objects=()
  build "tests/fuzz/${name}_fuzz.cpp"
  "${compiler[@]}" -fsanitize=fuzzer "${objects[@]}" "${libraries[@]}" -o "$out/$name"
  mkdir -p "$out/corpus/$name"
  arguments=("$out/corpus/$name")
  [[ -d tests/fuzz/$name ]] && arguments+=("tests/fuzz/$name")
  [[ -f tests/fuzz/$name.dict ]] && arguments+=("-dict=tests/fuzz/$name.dict")
  if ! "$out/$name" -max_total_time="${FUZZ_SECONDS:-30}" -max_len=1024 -print_funcs=0 -timeout=10 \
    -malloc_limit_mb=256 -artifact_prefix="$out/$name-" "${arguments[@]}" 2>"$out/$name.log"; then
    grep -v '^#[0-9]' "$out/$name.log" | tail -n 60 >&2
    exit 1
  fi
  echo "$name: $(tail -n 1 "$out/$name.log")"
done
