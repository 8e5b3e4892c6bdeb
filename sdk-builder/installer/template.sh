#!/bin/sh
# Installer written by chad, format 1.
# All of it is one block, so a download that is cut short runs nothing.
{
set -eu

name='' version='' stamped_url='' home_variable='' url_variable='' archives='' more_usage=''
prepare() { :; }
install_from_git() { fail "unknown option --git; see --help"; }
# @STAMP@

fail() {
  printf 'error: %s\n' "$1" >&2
  exit 1
}

usage() {
  printf '%s\n' "Installs $name $version as \$$home_variable/bin/$name, by default under ~/.$name." "" \
    "  --no-modify-path  Leave the shell's start-up files alone" ${more_usage:+"$more_usage"} "" \
    "$url_variable names a mirror to use in place of $stamped_url."
}

# Sets `targets` to those that run natively here, best first.
detect_targets() {
  system=$(uname -s) cpu=$(uname -m)
  # Under Rosetta, uname tells of the CPU that is being imitated.
  if [ "$system" = Darwin ] && [ "$({ sysctl -n hw.optional.arm64 || /usr/sbin/sysctl -n hw.optional.arm64; } 2>/dev/null)" = 1 ]; then
    cpu=arm64
  elif [ "$system" = Darwin ] && [ "$(sysctl -n sysctl.proc_translated 2>/dev/null)" = 1 ]; then
    cpu=arm64
  fi
  case $cpu in
    arm64) cpu=aarch64 ;;
    amd64) cpu=x86_64 ;;
  esac
  case $system-$cpu in
    Linux-*) targets="$cpu-linux $cpu-linux-gnu" ;;
    Darwin-aarch64 | Darwin-x86_64) targets="$cpu-macos universal-macos" ;;
    *) targets='' ;;
  esac
}

choose_archive() {
  detect_targets
  for target in $targets; do
    for entry in $archives; do
      if [ "${entry%=*}" = "$target" ]; then
        archive=$name-$version-$target.tar.gz checksum=${entry#*=}
        return
      fi
    done
  done
  known=''
  for entry in $archives; do known="$known ${entry%=*}"; done
  fail "$name $version has no build for $system on $cpu; it has builds for:$known"
}

download() {
  if command -v curl >/dev/null; then
    curl --fail --silent --show-error --location --globoff --retry 2 --connect-timeout 15 \
      --speed-limit 1024 --speed-time 15 --output "$2" --url "$1"
  elif command -v wget >/dev/null; then
    wget -q -T 15 -t 3 -O "$2" -- "$1"
  else
    fail "downloading needs curl or wget"
  fi
}

sha256() {
  if command -v sha256sum >/dev/null; then
    sha256sum
  elif command -v shasum >/dev/null; then
    shasum -a 256
  else
    fail "checking the download needs sha256sum or shasum"
  fi
}

clean_up() {
  rm -rf "$scratch"
  rm -f "$incoming"
  if [ "$home_is_new" = yes ]; then rmdir "$home/bin" "$home" 2>/dev/null || :; fi
}

install_archive() {
  choose_archive
  printf '%s\n' "Downloading $name $version for $target"
  download "$url/$archive" "$scratch/archive" </dev/null || fail "cannot download $url/$archive"
  found=$(sha256 <"$scratch/archive")
  [ "${found%% *}" = "$checksum" ] ||
    fail "$url/$archive does not match its SHA-256 checksum (expected $checksum, got ${found%% *})"
  mkdir "$scratch/files"
  tar -xzf "$scratch/archive" -C "$scratch/files" || fail "cannot unpack $archive"

  mkdir -p "$home/bin" || fail "cannot create $home/bin; set $home_variable to a folder that you can write to"
  [ ! -d "$home/bin/$name" ] || fail "$home/bin/$name is a folder"
  { cp "$scratch/files/$name" "$incoming" && chmod 755 "$incoming"; } || fail "cannot write to $home/bin"
  prepare "$incoming" </dev/null || fail "$name was not installed"
  # A rename, so that the old program can go on running.
  mv -f "$incoming" "$home/bin/$name"
  printf '%s\n' "Installed $name $version as $home/bin/$name"
  offer_path "$name" "$home/bin" "$may_edit"
}

main() {
  may_edit=yes path_option=--modify-path repository=''
  while [ $# -gt 0 ]; do
    # shellcheck disable=SC2034
    case $1 in
      --no-modify-path) may_edit=no path_option=$1 ;;
      --git)
        [ -n "${2:-}" ] || fail "--git needs a URL"
        repository=$2
        shift
        ;;
      -h | --help) usage && return ;;
      *) fail "unknown option $1; see --help" ;;
    esac
    shift
  done
  eval "home=\${$home_variable:-} url=\${$url_variable:-}"
  [ -n "${home:-${HOME:-}}" ] || fail "set HOME or $home_variable"
  home=${home:-$HOME/.$name} url=${url:-$stamped_url}
  url=${url%/}
  case $home in
    /*) ;;
    *) home=$PWD/$home ;;
  esac

  home_is_new=yes incoming=$home/bin/.$name.incoming.$$
  if [ -e "$home" ]; then home_is_new=no; fi
  scratch=$(mktemp -d)
  trap clean_up EXIT
  trap 'exit 1' HUP INT TERM
  if [ -n "$repository" ]; then install_from_git "$repository"; else install_archive; fi
}

main "$@"
}
