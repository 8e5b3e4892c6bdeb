#!/bin/sh
# Builds chad from source and installs it under $CHAD_HOME. See docs/installing.md.
# All of it is one block, so a download that is cut short runs nothing.
{
set -eu

usage() {
  cat <<'END'
Builds chad and this machine's SDK, installing what that needs, and puts them under $CHAD_HOME (default ~/.chad).

  --git URL         Build from a temporary clone of URL, not from this checkout
  --modify-path     Add chad to the PATH in the shell's start-up file (the default with --git)
  --no-modify-path  Only print the line to add (the default in a checkout)
END
}

refuse() {
  printf 'error: %s\n' "$2" >&2
  exit "$1"
}

install_from_git() {
  command -v git >/dev/null || refuse 1 "--git needs git"
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  git clone --quiet -- "$repository" "$scratch/clone" </dev/null || refuse 1 "cannot clone $repository"
  sh "$scratch/clone/install.sh" "${path_option:---modify-path}" </dev/null
}

install_from_checkout() {
  checkout=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
  [ -f "$checkout/scripts/setup.sh" ] || refuse 2 "run this script in a checkout of chad, or give it --git URL"
  # shellcheck source=scripts/setup.sh
  . "$checkout/scripts/setup.sh"
  # shellcheck source=sdk-builder/installer/path.sh
  . "$checkout/sdk-builder/installer/path.sh"

  home=${CHAD_HOME:-$HOME/.chad}
  case $home in
    /*) ;;
    *) home=$PWD/$home ;;
  esac
  mkdir -p "$home/bin" || fail "cannot create $home/bin; set CHAD_HOME to a folder that you can write to"
  ensure_build_tools
  build_chad
  # The SDK first, and then a rename: a failure leaves the old chad in use, and a running one is not disturbed.
  CHAD_HOME=$home CHAD_DIST_URL='' CHAD_SDK_PROFILE='' "$chad" sdk install
  CHAD_HOME=$home "$chad" sdk checker >/dev/null
  if ! cmp -s "$chad" "$home/bin/chad"; then
    incoming=$home/bin/.chad.incoming.$$
    trap 'rm -f "$incoming"' EXIT
    cp "$chad" "$incoming"
    mv -f "$incoming" "$home/bin/chad"
  fi
  printf '%s\n' "Installed $("$home/bin/chad" --version) as $home/bin/chad"
  offer_path chad "$home/bin" "$([ "$path_option" != --modify-path ] || echo yes)"
}

repository='' path_option=''
while [ $# -gt 0 ]; do
  case $1 in
    --git)
      [ -n "${2:-}" ] || refuse 2 "--git needs a URL"
      repository=$2
      shift
      ;;
    --modify-path | --no-modify-path) path_option=$1 ;;
    -h | --help) usage && exit ;;
    *) refuse 2 "unknown option $1; see --help" ;;
  esac
  shift
done
trap 'exit 1' HUP INT TERM
if [ -n "$repository" ]; then install_from_git; else install_from_checkout; fi
}
