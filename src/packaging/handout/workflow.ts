/** A GitHub Actions workflow that grades each of these labs in a job of its own. */
export function studentWorkflow(labs: readonly string[]): string {
  return `name: Grade
on: [push, workflow_dispatch]
permissions:
  contents: read
concurrency:
  group: \${{ github.ref }}
  cancel-in-progress: true

jobs:
  grade:
    name: \${{ matrix.lab }}
    runs-on: ubuntu-latest
    timeout-minutes: 10
    strategy:
      fail-fast: false
      matrix:
        lab: ${JSON.stringify(labs)}
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: v2.x
          cache: true
      - name: Grade
        env:
          LAB: \${{ matrix.lab }}
          NO_COLOR: "1"
        run: |
          status=0
          deno task --quiet "$LAB" > verdict.txt || status=$?
          cat verdict.txt
          # Indented, it is a code block whatever it holds.
          sed 's/^/    /' verdict.txt >> "$GITHUB_STEP_SUMMARY"
          exit $status
`;
}
