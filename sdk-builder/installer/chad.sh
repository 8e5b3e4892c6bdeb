# shellcheck shell=sh disable=SC2034,SC2154
# What the installer of chad itself adds to the template, whose variables it uses.

more_usage="  --git URL         Build from a clone of the repository at URL instead"

# Before the new chad replaces the old one, so that a failure leaves the old one in use.
prepare() {
  CHAD_HOME=$home CHAD_DIST_URL=$url "$1" sdk install && CHAD_HOME=$home "$1" sdk checker >/dev/null
}

install_from_git() {
  command -v git >/dev/null || fail "--git needs git"
  git clone --quiet -- "$1" "$scratch/clone" </dev/null || fail "cannot clone $1"
  CHAD_HOME=$home sh "$scratch/clone/install.sh" "$path_option" </dev/null
}
