#!/bin/sh
# Readies an image that will hold this folder: installs what is missing, then grades the stubs.
# So a broken image fails as it is built, and where clang is too old, the other compiler is fetched
# while there is a network.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
PATH="$here/bin:$PATH"
export PREFIX="$here"

sh "$here/install.sh" $(cat "$here/install-arguments.txt")
sh "$here/run.sh" try_stubs.ts || {
  echo "heaplab cannot grade in this image" >&2
  exit 1
}
