# shellcheck shell=bash disable=SC2034
# Sourced by the other scripts: the Debian packages that each job needs, and how to build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ meson ninja-build pkgconf lv2-dev liblilv-dev libsndfile1-dev libsoxr-dev libfftw3-dev
  libcli11-dev libfmt-dev nlohmann-json3-dev libtag1-dev libedit-dev libmpg123-dev libflac-dev libogg-dev libopus-dev
  libebur128-dev libpng-dev libpipewire-0.3-dev libspa-0.2-dev libx11-dev libcairo2-dev)
demo_packages=(sox pocketsphinx-testdata)
python_check_packages=(flake8 mypy python3-numpy)
test_build_packages=(libboost-test-dev libzita-convolver-dev libspeexdsp-dev libwebrtc-audio-processing-dev libxtst-dev)
sound_packages=(pocketsphinx-testdata alsa-utils sonic-pi-samples)
test_packages=("${test_build_packages[@]}" "${sound_packages[@]}"
  clang-format clang-tidy shellcheck git serdi sordi lilv-utils lv2file lv2proc jalv
  ffmpeg chromium dpkg-dev file groff-base swh-lv2 mda-lv2 x42-plugins
  pipewire-bin pipewire-jack wireplumber xvfb fonts-dejavu-core)

is_installed() { [[ $(dpkg-query -W -f='${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

# Stay with JACK 1 where it is in use: the two conflict, and apt would remove it.
if is_installed libjack0; then
  build_packages+=(libjack-dev)
  demo_packages+=(jackd1)
else
  build_packages+=(libjack-jackd2-dev)
  demo_packages+=(jackd2)
fi
# Debian 13 moved jack_wait and jack_lsp out of the server's package.
if [[ -f /etc/debian_version && $(</etc/debian_version) != 12* ]]; then demo_packages+=(jack-example-tools); fi

install_missing() {
  local package missing=() as_root=()
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian. If the build fails, install the equivalents of: $*" >&2
    return
  fi
  for package in "$@"; do is_installed "$package" || missing+=("$package"); done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq </dev/null >&2
  # Without this, jackd2 asks about real-time priority.
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >&2
}

# from_conda_forge FOLDER PACKAGE...: for the few jobs that need something newer than Debian has.
from_conda_forge() {
  [[ ! -d $1/conda-meta ]] || return 0
  if ! command -v micromamba >/dev/null; then
    echo "This needs micromamba on the PATH, to fetch ${*:2}: see https://mamba.readthedocs.io" >&2
    return 1
  fi
  micromamba create -y -q --override-channels -c conda-forge -p "$@" </dev/null >&2
}

# configure FOLDER [MESON OPTION]...
configure() {
  local folder=$root/$1 log again=()
  shift
  if [[ -f $folder/build.ninja ]]; then
    (($#)) || return 0
    again=(--reconfigure)
  fi
  log=$(meson setup "${again[@]}" "$@" "$folder" "$root" 2>&1 </dev/null) || { echo "$log" >&2 && return 1; }
}

# build FOLDER [MESON OPTION]...: silent when there is nothing to do, and never on stdout, which may carry audio.
build() {
  configure "$@" || return
  [[ $(ninja -C "$root/$1" -n 2>/dev/null) == *"no work to do"* ]] || ninja -C "$root/$1" </dev/null >&2
}
