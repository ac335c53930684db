#!/usr/bin/env bash
# Usage: check-portability.sh [conda] [clang] [macos] [arm]. Run it with `make check-portability`.
# Each check fetches what it needs into build/portability, treats warnings as errors, and next time
# redoes only what has changed. They need Linux and a conda; `arm` needs Debian.
set -euo pipefail
cd "$(dirname "$0")/.."

out=$PWD/build/portability
mkdir -p "$out"
unset MAKEFLAGS MAKELEVEL PACKAGES VENV HEBBLINE_ISA
export JOBS=${JOBS:-$(nproc)}
common=(-G Ninja --log-level=WARNING -DHEBBLINE_WERROR=ON -DHEBBLINE_TESTS=ON -DCMAKE_BUILD_TYPE=None)

reference_values() {
  HEBBLINE_BINARY=$1 "$PYTHON" -m pytest -q --numprocesses "$JOBS" tests/cli/test_references.py
}

# The current GCC and libraries: `make demo test` in a copy of the checkout, by a user without root.
# CONDA_GOALS replaces those goals.
check_conda() {
  local copy=$out/conda user=() file
  mkdir -p "$copy" "$out/home"
  git ls-files --cached --others --exclude-standard | while read -r file; do
    if [[ -f $file ]]; then echo "$file"; fi
  done >"$out/files"
  (cd "$copy" && find . -path ./build -prune -o -type f -printf '%P\n' |
    { grep -vxFf "$out/files" || true; } | xargs -r -d '\n' rm)
  tar -c --format=posix -T "$out/files" | tar -x -C "$copy"
  if [[ $(id -u) == 0 ]]; then
    chown nobody "$out/home"
    find "$copy" -path "$copy/build" -prune -o -exec chown nobody {} +
    user=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups env HOME="$out/home")
  fi
  # shellcheck disable=SC2086
  "${user[@]}" make -C "$copy" --no-print-directory PACKAGES=conda \
    CMAKE_FLAGS=-DHEBBLINE_WERROR=ON ${CONDA_GOALS:-demo test}
  # A library of this machine could hide that environment.yml lacks it.
  local commands
  commands=$(grep -E '^ *(INCLUDES|LINK_LIBRARIES) =' "$copy/build/release/build.ninja")
  if grep -oE ' (-I)?/(usr|lib)/[^ ]*' <<<"$commands" | sort -u | grep .; then
    echo "The build used these from outside the environment." >&2
    return 1
  fi
}

with_clang() { CONDA_EXTRAS="clangxx libcxx-devel zig" scripts/conda-environment "$out/llvm" "$@"; }

# Linux's packages of fmt and GoogleTest are built for libstdc++. So fmt is compiled in, and the C++
# tests are compiled but not linked.
check_clang() {
  local build=$out/clang
  with_clang cmake -B "$build" "${common[@]}" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
    -DCMAKE_CXX_FLAGS="-stdlib=libc++ -DFMT_HEADER_ONLY" -DHEBBLINE_KERNEL_FLAGS=-O1
  with_clang cmake --build "$build" --parallel "$JOBS" -- -k 0
  reference_values "$build/hebbline"
}

# Compiles for a Mac with ARM against Apple's C headers, which Zig ships. Nothing is linked or run.
check_macos() {
  local build=$out/macos headers=$out/llvm/lib/zig/libc/include/any-macos-any
  # Linux's configuration of HDF5 asks for this header of glibc.
  mkdir -p "$build/include"
  [[ -f $build/include/features.h ]] || touch "$build/include/features.h"
  with_clang cmake -B "$build" "${common[@]}" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
    -DHEBBLINE_WIDE_KERNELS=OFF -DCMAKE_CXX_FLAGS_NONE="--target=arm64-apple-macos14 -nostdlibinc \
-isystem $out/llvm/include/c++/v1 -isystem $headers -idirafter $out/llvm/include -idirafter $build/include"
  with_clang ninja -C "$build" -t targets all | sed -n 's/^\(CMakeFiles.*\.o\): CXX_COMPILER.*/\1/p' >"$build/objects"
  # shellcheck disable=SC2046
  with_clang ninja -C "$build" -j "$JOBS" -k 0 $(cat "$build/objects")
}

check_arm() {
  local root=$out/arm64 build=$out/arm packages
  sh scripts/install-packages build arm
  packages=$(awk '$1 == "build" && NF == 2 { print $2 } END { print "libgtest-dev librapidcheck-dev" }' \
    scripts/packages.txt)
  if [[ $packages != "$(cat "$root/.made-from" 2>/dev/null)" ]]; then unpack_arm64 "$root" "$packages"; fi
  cmake -B "$build" "${common[@]}" --toolchain "$PWD/cmake/aarch64-linux-gnu.cmake" -DSYSROOT="$root" \
    -DHEBBLINE_MPI=OFF -DHEBBLINE_STATIC_HDF5=OFF -DHEBBLINE_KERNEL_FLAGS=-O2
  cmake --build "$build" --parallel "$JOBS" --target hebbline_cli engine_tests -- -k 0
  qemu-aarch64 -L "$root" "$build/engine_tests" --gtest_brief=1
  printf '#!/bin/sh\nexec qemu-aarch64 -L "%s" "%s" "$@"\n' "$root" "$build/hebbline" >"$build/emulated"
  chmod +x "$build/emulated"
  reference_values "$build/emulated"
}

# Debian's arm64 packages go into a folder, since some cannot be installed beside this machine's.
unpack_arm64() {
  local root=$1 state=$out/apt file
  rm -rf "$root" "$state"
  mkdir -p "$root" "$state"/{lists,archives}/partial
  touch "$state/status"
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State="$state"
    -o Dir::State::status="$state/status" -o Dir::Cache="$state")
  "${apt[@]}" update || true
  # shellcheck disable=SC2086
  "${apt[@]}" install --yes --download-only --no-install-recommends $2
  for file in "$state"/archives/*.deb; do dpkg-deb --extract "$file" "$root"; done
  find "$root" -type l -lname '/*' | while read -r file; do
    ln -sfn "$root$(readlink "$file")" "$file"
  done
  rm -rf "$state"
  echo "$2" >"$root/.made-from"
}

checks=("$@")
if ((${#checks[@]} == 0)); then checks=(conda clang macos arm); fi
for check in "${checks[@]}"; do
  if ! declare -F "check_$check" >/dev/null; then
    echo "There is no check '$check'. Choose from: conda, clang, macos, arm." >&2
    exit 2
  fi
done
for check in "${checks[@]}"; do
  "check_$check"
  echo "$check: passed"
done
