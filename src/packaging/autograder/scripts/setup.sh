#!/bin/sh
# Readies an image that will hold this folder: installs what is missing, then grades the stubs.
# So a broken image fails as it is built, and where clang is too old, the other compiler is fetched
# while there is a network.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
lab="$here/labs/@LAB@"
PATH="$here/bin:$PATH"
export PREFIX="$here"

if [ -f "$lab/c.ts" ]; then
  sh "$here/install.sh" --with-clang
else
  sh "$here/install.sh"
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
for stub in "$lab"/allocator.ts "$lab"/*.c; do
  [ -f "$stub" ] || continue
  name=$(basename "$stub")
  mkdir "$work/$name"
  cp "$stub" "$work/$name/$name"
  sh "$here/grade.sh" "$work/$name" "$work/result"
  if grep "@LAB@: not graded" "$work/result"; then
    echo "heaplab cannot grade $name in this image" >&2
    exit 1
  fi
  echo "heaplab grades $name"
done
