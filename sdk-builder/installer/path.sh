# shellcheck shell=sh
# Part of every installer: puts a folder on the user's PATH.

quote() {
  printf "'%s'" "$(printf '%s' "$1" | sed "s/'/'\\\\''/g")"
}

# The mode is checked too, because root may write to a file that its owner has made read-only.
is_writable() {
  if [ -e "$1" ]; then
    [ -f "$1" ] && [ -w "$1" ] && [ -n "$(find -L "$1" -prune -perm -200)" ]
  else
    mkdir -p "$(dirname "$1")" 2>/dev/null && [ -w "$(dirname "$1")" ]
  fi
}

# offer_path PROGRAM FOLDER MAY_EDIT: adds one line to the shell's start-up file if MAY_EDIT is `yes`, and prints it.
offer_path() {
  path_line="export PATH=$(quote "$2"):\"\$PATH\""
  case ${SHELL:-} in
    */zsh) startup_file=${ZDOTDIR:-${HOME:-}}/.zshrc ;;
    */bash)
      startup_file=${HOME:-}/.bashrc
      if [ "$(uname -s)" = Darwin ]; then
        # Terminals there start login shells, which read only the first of these that exists.
        for startup_file in "${HOME:-}/.bash_profile" "${HOME:-}/.bash_login" "${HOME:-}/.profile"; do
          if [ -e "$startup_file" ]; then break; fi
        done
      fi
      ;;
    */fish)
      startup_file=${XDG_CONFIG_HOME:-${HOME:-}/.config}/fish/config.fish
      path_line="set -gx PATH $(quote "$2") \$PATH"
      ;;
    *) startup_file=${HOME:-}/.profile ;;
  esac
  marked_line="$path_line # added by the $1 installer"

  if [ -f "$startup_file" ] && grep -qxF -e "$marked_line" "$startup_file"; then
    printf '%s\n' "New shells find $1 through $startup_file. For this one, run:"
  elif [ "$3" = yes ] && [ -n "${HOME:-}" ] && is_writable "$startup_file" && append_line "$startup_file" "$marked_line"; then
    printf '%s\n' "Added $1 to the PATH in $startup_file. For this shell, run:"
  else
    printf '%s\n' "To put $1 on your PATH, add this line to $startup_file:"
  fi
  printf '\n  %s\n\n' "$path_line"
}

# Appending keeps a symbolic link a link.
append_line() {
  if [ -s "$1" ] && [ -n "$(tail -c 1 "$1")" ]; then
    echo >>"$1" || return 1
  fi
  printf '%s\n' "$2" >>"$1"
}
