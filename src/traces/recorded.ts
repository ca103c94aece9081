// Each trace was recorded on Debian 12 (x86-64), with
//   env -i PATH=/usr/bin:/bin LC_ALL=C valgrind --trace-malloc=yes --run-libc-freeres=no --log-file=LOG
// before its command (bash 5.2.15, perl 5.36.0, SQLite 3.40.1), and converted whole:
//   bash -c 'for n in {1..12}; do a[n]="$s"; s+="word$n "; done; echo "${a[@]^^}"'
//   perl -e 'for $n (1..600) { $h{$n * $n % 211} .= "$n," x ($n % 9); delete $h{$n % 97} } print join(" ", sort keys %h)'
//   sqlite3 :memory: "create table t(n integer primary key, s text); with recursive c(n) as (select 1 union all select n+1 from c where n<400) insert into t select n, printf('%.*c', n*n%300, 'x') from c; create index i on t(s); select length(group_concat(s)) from t group by n%7;"

import { parseRep } from "./parse_rep.ts";
// A copy of traces/. Under node_modules, a sandbox may import JSON but not text.
import recorded from "./recorded.json" with { type: "json" };
import type { TraceFile } from "./trace_file.ts";

/** The traces that were recorded from real programs, in `traces/`. This works in a sandbox too. */
export function recordedTraces(): TraceFile[] {
  return Object.entries(recorded.traces).map(([name, text]) => parseRep(text, name));
}
