#!/usr/bin/env bash
# Installs Hebbline in every way that docs/installation.md offers, outside the checkout, and checks
# that each copy gives the numbers of build/release/hebbline. Run it with `make check-installation`.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH

job=(run --rule cd:hc --protocol pairing --set pairs=60 --sweep lag_ms=-50:50:10)
"$checkout/build/release/hebbline" "${job[@]}" >expected.csv

check_table() {
  venv/bin/python - "$1" <<'END'
import csv, sys
expected, given = ([float(row["dw"]) for row in csv.DictReader(open(name))] for name in ("expected.csv", sys.argv[1]))
assert len(given) == 11 and given == expected, given
END
}

check_package() {
  rm -f window.*
  PATH=$scratch/venv/bin hebbline "${job[@]}" --plot window.png --plot window.svg >window.csv
  cmp expected.csv window.csv
  grep -q PNG window.png
  grep -q 'Lag (ms)' window.svg
  venv/bin/python - <<'END'
import importlib.resources
import hebbline
assert (importlib.resources.files("hebbline") / "py.typed").is_file()
window = hebbline.run(rule="cd:hc", protocol="pairing", sweep={"lag_ms": range(-50, 51, 10)})
hebbline.save(window, "window.h5")
hebbline.save(hebbline.run("window.h5"), "window.csv")
END
  check_table window.csv
  echo "$1: passed"
}

pip_install() { venv/bin/pip install --quiet --disable-pip-version-check "$@"; }

python3 -m venv venv
pip_install "$checkout"/dist/hebbline-*.whl
check_package "wheel"
# Apart from what every Linux has, the wheel's libraries are its own, and none is MPI.
ldd venv/lib/python*/site-packages/hebbline/_core*.so >libraries.txt
if grep -i 'libmpi' libraries.txt || grep -E 'hdf5|matio|nlopt|tbb|fmt|toml|cairo|zip|pugi|httplib' libraries.txt | grep -v 'hebbline\.libs'; then
  exit 1
fi

archive=("$checkout"/dist/hebbline-*.tar.gz)
if pip_install --no-deps --force-reinstall -C cmake.define.CMAKE_DISABLE_FIND_PACKAGE_TBB=ON \
  "${archive[0]}" >refusal.txt 2>&1; then
  echo "The package was built without TBB." >&2
  exit 1
fi
grep -q 'apt-get install libtbb-dev' refusal.txt
echo "missing library: passed"

for source in "${archive[0]}" "git+file://$checkout"; do
  venv/bin/pip uninstall --quiet --yes hebbline
  pip_install --no-deps --no-cache-dir "$source"
  check_package "$source"
done

cmake --install "$checkout/build/release" --prefix prefix >/dev/null
prefix/bin/hebbline "${job[@]}" | cmp expected.csv -
bash -c 'source prefix/share/bash-completion/completions/hebbline && complete -p hebbline' >/dev/null
cp -r "$checkout/examples/cpp" example
cmake -S example -B example/build -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix" --log-level=WARNING
cmake --build example/build
example/build/timing_window >example.csv
check_table example.csv
echo "CMake package: passed"
