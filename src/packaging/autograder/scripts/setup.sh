#!/bin/sh
# Readies an image that will hold this folder: installs what is missing, then grades the stubs.
# So a broken image fails as it is built, and where clang is too old, the other compiler is fetched
# while there is a network.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
PATH="$here/bin:$PATH"
export PREFIX="$here"

read -r version with_clang <"$here/install-arguments.txt"
sh "$here/install.sh" "$version"
if [ -n "$with_clang" ]; then
  sh "$here/install.sh" "$version" "$with_clang" || echo "heaplab will fetch its own compiler"
fi
sh "$here/run.sh" try_stubs.ts || {
  echo "heaplab cannot grade in this image" >&2
  exit 1
}
