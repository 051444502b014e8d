# shellcheck shell=bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Set-up shared by the scripts. Everything here prints to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

# The active conda environment, if it has GNU Radio.
conda=
[[ ! -e ${CONDA_PREFIX:-/nowhere}/bin/gnuradio-config-info ]] || conda=$CONDA_PREFIX

# A build belongs to one GNU Radio. If `build` is for another, a directory beside it is used.
build=${RENDEZVOUS_BUILD_DIR:-$root/build}
if [[ -z ${RENDEZVOUS_BUILD_DIR:-} && -e $build/CMakeCache.txt ]]; then
    built_in=$(sed -n 's|^PYTHON_EXECUTABLE:[A-Z]*=\(.*\)/bin/[^/]*$|\1|p' "$build/CMakeCache.txt")
    [[ -d $built_in/conda-meta ]] || built_in=
    [[ $built_in == "$conda" ]] || build=$build-for-$(basename "${conda:-system}")
fi

# Installs those packages of the named groups in scripts/packages that are missing.
install_packages() {
    [[ -z $conda ]] || return 0 # Debian's packages would bring a second GNU Radio.
    if ! command -v dpkg-query >/dev/null; then
        echo "Not a Debian system: install what $root/scripts/packages lists yourself." >&2
        return
    fi
    local group package missing=() as_root=()
    for group in "$@"; do
        for package in $(sed -n "s/^$group: //p" "$root/scripts/packages"); do
            dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null |
                grep -qx installed || missing+=("$package")
        done
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# Builds the given target. The other arguments are CMake options to switch on.
build_target() {
    local target=$1 option options=()
    shift
    mkdir -p "$build"
    (
        # Two scripts started together must not build over each other. macOS has no flock.
        ! command -v flock >/dev/null || flock 9
        for option in "$@"; do
            grep -qsx "$option:BOOL=ON" "$build/CMakeCache.txt" || options+=("-D$option=ON")
        done
        [[ -e $build/CMakeCache.txt ]] || options+=(-G Ninja)
        if ((${#options[@]})) || [[ ! -e $build/build.ninja && ! -e $build/Makefile ]]; then
            echo "Configuring in $build" >&2
            # GNU Radio's own package uses modules that newer CMakes warn of.
            cmake -S "$root" -B "$build" ${options[@]+"${options[@]}"} >"$build/configure.log" 2>&1 ||
                { sed '/^-- /d' "$build/configure.log" >&2 && exit 1; }
        fi
        if [[ -t 2 ]]; then
            cmake --build "$build" --target "$target" -j "$cores" >&2
        else
            # Keeps quiet when there is nothing to do.
            cmake --build "$build" --target "$target" -j "$cores" |
                { grep --line-buffered -vE '^ninja: no work to do|Re-checking globbed' || :; } >&2
        fi
    ) 9>"$build/.lock" </dev/null
}
