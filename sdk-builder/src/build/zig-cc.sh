#!/bin/sh
# Stands in for the C compiler. The `cc` crate names the target in clang's words, which zig does not take.
skip_next=
for argument; do
  shift
  if [ -n "$skip_next" ]; then
    skip_next=
    continue
  fi
  case $argument in
    -arch) skip_next=yes ;;
    --target=* | -march=* | -mabi=* | -mmacosx-version-min=*) ;;
    *) set -- "$@" "$argument" ;;
  esac
done
exec "$CHAD_ZIG" cc -target @TARGET@ -fno-sanitize=undefined -fno-omit-frame-pointer -g0 "$@"
