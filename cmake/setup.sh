# shellcheck shell=bash disable=SC2034  # the variables are for the scripts that read this file
# What examples/run, tests/run, benchmarks/run and .ci/run share. It prints to standard error only.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
builds=$root/build/run
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

# Debian's names. Releases differ in which of "a|b" they have, and some need no package for "a|".
core_packages=(g++ cmake ninja-build libeigen3-dev libfftw3-dev)
file_packages=(libpng-dev libhdf5-dev)
mpi_packages=(libopenmpi-dev openmpi-bin libfftw3-mpi-dev)
python_packages=(python3 python3-numpy python3-scipy python3-h5py python3-matplotlib)
test_packages=("${core_packages[@]}" "${file_packages[@]}" "${mpi_packages[@]}" "${python_packages[@]}"
  "libcatch2-dev|catch2" git)

say() { echo "$*" >&2; }

fail() {
  say "$*"
  exit 1
}

is_installed() { dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed; }

is_available() { LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep 'Candidate: [0-9]' >/dev/null; }

# first_choice TEST "a|b" prints the first of a and b that passes TEST.
first_choice() {
  local name
  for name in ${2//|/ }; do
    if "$1" "$name"; then
      echo "$name"
      return
    fi
  done
  return 1
}

as_root() {
  if [[ $(id -u) == 0 ]]; then
    "$@"
  else
    command -v sudo >/dev/null || fail "That needs root, and there is no sudo. Have them installed, then try again."
    sudo "$@"
  fi
}

update_package_lists() {
  as_root apt-get update -qq >&2 || say "Some package lists could not be updated; using those at hand."
}

install_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    say "This is not Debian or Ubuntu, so nothing is installed. You need your system's counterparts of: $*"
    return
  fi

  local choices name missing=() names=()
  for choices in "$@"; do
    first_choice is_installed "$choices" >/dev/null || missing+=("$choices")
  done
  ((${#missing[@]} > 0)) || return 0

  say "Installing the missing packages with apt-get: ${missing[*]}"
  update_package_lists
  for choices in "${missing[@]}"; do
    if name=$(first_choice is_available "$choices"); then
      names+=("$name")
    elif [[ $choices != *"|" ]]; then
      fail "apt-get knows no package $choices."
    fi
  done
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --yes --no-install-recommends --no-remove "${names[@]}" >&2 ||
    fail "Could not install: ${names[*]}"
}

# Prints what CMake's findings depend on, beyond the files that they name.
describe_machine() {
  echo "$root ${CXX:-}"
  dpkg-query --show --showformat='${Package} ${Version} ${db:Status-Status}\n' 2>/dev/null | cksum || true
}

# CMake never looks again for what it has found, even if that is gone.
cache_holds() {
  local directory=$1 path
  [[ -f $directory/CMakeCache.txt && -f $directory/machine ]] || return 1
  [[ $(<"$directory/machine") == "$(describe_machine)" ]] || return 1
  while IFS= read -r path; do
    [[ -e $path ]] || return 1
  done < <(sed -n '/^CMAKE_INSTALL_/d; s/^[^#/][^:]*:\(FILE\)\{0,1\}PATH=\//\//p' "$directory/CMakeCache.txt")
}

# configure DIRECTORY [CMAKE_FLAG...] is quiet unless it fails.
configure() {
  local directory=$1 generator="Unix Makefiles"
  shift
  if command -v ninja >/dev/null; then generator=Ninja; fi
  if ! cache_holds "$directory"; then rm -rf "$directory"/{CMakeCache.txt,CMakeFiles,build.ninja}; fi
  mkdir -p "$directory"
  rm -f "$directory/machine" # so that an attempt that fails is not built on
  if ! cmake -S "$root" -B "$directory" -G "$generator" -DCMAKE_CXX_FLAGS="${CXXFLAGS:-}" "$@" \
    >"$directory/configure.log" 2>&1; then
    fail "$(<"$directory/configure.log")"
  fi
  describe_machine >"$directory/machine"
}

# build DIRECTORY TARGET... goes on after an error, to show them all.
build() {
  local directory=$1 keep_going=(-k)
  shift
  if [[ -f $directory/build.ninja ]]; then keep_going+=(0); fi
  cmake --build "$directory" --parallel "$jobs" --target "$@" -- "${keep_going[@]}" >&2
}

# Runs a command while no other of these scripts works in DIRECTORY, as when many runs start at once.
with_lock() {
  local directory=$1
  shift
  mkdir -p "$directory"
  {
    if command -v flock >/dev/null; then flock 9; fi
    "$@"
  } 9>"$directory/lock"
}

# run_tests DIRECTORY [CTEST_FLAG...]
run_tests() {
  local directory=$1
  shift
  ctest --test-dir "$directory" --parallel "$jobs" --output-on-failure --no-tests=error "$@"
}

# python_with "a, b" prints a python3 that imports a and b. The first on PATH may not see the system's modules.
python_with() {
  local python
  for python in python3 /usr/bin/python3; do
    if "$python" -c "import $1" 2>/dev/null; then
      echo "$python"
      return
    fi
  done
  fail "No python3 has the modules $1."
}
