#!/bin/sh
# grade.sh HAND_IN_FOLDER RESULT_FILE: grades with no network, and always leaves a result.
here=$(cd "$(dirname "$0")" && pwd)

# This stands if Deno is missing, or if the platform kills the job.
mkdir -p "$(dirname "$2")"
cp "$here/no-result.txt" "$2"

# Platforms lose modes as they copy, and some give a job no home and a short PATH.
[ -f "$here/bin/deno" ] && chmod +x "$here/bin/deno"
PATH="$here/bin:$PATH:/usr/local/bin"
caches="$here/.cache"
[ -w "$here" ] || caches=$(mktemp -d)
export DENO_DIR="$caches/deno" HEAPLAB_CACHE="$caches/c" DENO_NO_UPDATE_CHECK=1 NO_COLOR=1

deno run --quiet --no-prompt --allow-read --allow-write --allow-run --allow-env \
  --config="$here/deno.json" "$here/src/packaging/autograder/main.ts" "$1" "$2"
exit 0
