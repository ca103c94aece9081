#!/bin/sh
# run.sh PROGRAM ARGUMENT...: runs a program of src/packaging/autograder.
here=$(cd "$(dirname "$0")" && pwd)

# Platforms lose modes as they copy, and some give a job no home and a short PATH.
[ -f "$here/bin/deno" ] && chmod +x "$here/bin/deno"
PATH="$here/bin:$PATH:/usr/local/bin"
caches="$here/.cache"
[ -w "$here" ] || caches=$(mktemp -d)
export DENO_DIR="$caches/deno" HEAPLAB_CACHE="$caches/c" DENO_NO_UPDATE_CHECK=1 NO_COLOR=1

program=$1
shift
exec deno run --quiet --no-prompt --allow-read --allow-write --allow-run --allow-env \
  --config="$here/deno.json" "$here/src/packaging/autograder/$program" "$@"
