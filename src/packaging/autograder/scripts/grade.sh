#!/bin/sh
# grade.sh HAND_IN_FOLDER RESULT_FILE: grades with no network, and always leaves a result.
here=$(cd "$(dirname "$0")" && pwd)

# This stands if Deno is missing, or if the platform kills the job.
mkdir -p "$(dirname "$2")"
cp "$here/no-result.txt" "$2"

sh "$here/run.sh" main.ts "$1" "$2"
exit 0
