// Which rows of a gradebook a hand-in belongs to. A wrong match gives a grade to the wrong student,
// so whatever fits two rows, or is contradicted by its row, fits none.

import type { Student } from "../student_grade.ts";
import type { Layout, Line } from "./layout.ts";

type Index = (key: string) => Line[];

/** The rows of each student, by slug. A Moodle group has several, and some students have none. */
export function match(layout: Layout, students: readonly Student[]): Map<string, Line[]> {
  const index = (keysOf: (line: Line) => readonly string[]): Index => {
    const pairs = layout.lines.flatMap((line) => keysOf(line).map((key) => ({ key, line })));
    const byKey = Map.groupBy(pairs.filter(({ key }) => key), ({ key }) => key);
    return (key) => [...new Set(byKey.get(key)?.map(({ line }) => line))];
  };
  const byId = index(({ id }) => [id]);
  const byGroup = index(({ group = "" }) => [asMoodleFolder(group)]);
  const byAlias = index(({ aliases }) => aliases.flatMap((alias) => [alias, alias.split("@")[0]]));
  const byName = index(({ name }) => [nameKey(name)]);
  const hasGroups = layout.lines.some(({ group }) => group);
  const prefix = clonePrefix(students, byAlias);

  const inMoodle = ({ student, id }: Student): Line[] => {
    // A group's folder carries the group's number, which may be some participant's too.
    const members = byGroup(asMoodleFolder(student));
    const own = byId(id).filter((line) => mayBeNamed(student, line, hasGroups));
    if (members.length === 0) return single(own);
    const isOneGroup = members.every(({ group }) => group === members[0].group);
    return isOneGroup && own.every((line) => members.includes(line)) ? members : [];
  };
  const linesOf = (person: Student): Line[] => {
    const { student, provenance: { platform, aliases = [], uploaders = [], isAnonymous } } = person;
    if (isAnonymous) return [];
    if (platform === layout.platform) {
      return platform === "Moodle"
        ? inMoodle(person)
        : single(uploaders.flatMap(({ id }) => byId(id)));
    }
    const key = student.toLowerCase();
    const keys = aliases.map((alias) => alias.toLowerCase());
    const ways = [
      platform === "plain" ? [...byAlias(key), ...byId(key)] : keys.flatMap(byAlias),
      platform === "plain" && prefix && key.startsWith(prefix)
        ? byAlias(key.slice(prefix.length))
        : [],
    ];
    const named = single(byName(nameKey(student))).filter((line) => !contradicts(keys, line));
    return single(ways.find(({ length }) => length > 0) ?? named);
  };

  const claims = students.map((person): [string, Line[]] => [person.slug, linesOf(person)]);
  const claimants = Map.groupBy(claims.flatMap(([, lines]) => lines), (line) => line);
  return new Map(
    claims.filter(([, lines]) =>
      lines.length > 0 && lines.every((line) => claimants.get(line)!.length === 1)
    ),
  );
}

/** A name as Moodle writes it into a folder's, where `&` has become `&amp;` first. */
export function asMoodleFolder(name: string): string {
  return name.normalize().replace(/[\p{Cc}&<>"`|':\\/]|amp;/gu, "").replaceAll("_", " ").trim();
}

function single(lines: readonly Line[]): Line[] {
  return new Set(lines).size === 1 ? [lines[0]] : [];
}

function wordsOf(name: string): string[] {
  return name.normalize("NFKC").toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

/** "Doe, Jane", "jane_doe" and "Jane Doe" all give "doe jane". */
function nameKey(name: string): string {
  return wordsOf(name).sort().join(" ");
}

/** Whether a Moodle folder that has a participant's number is that participant's. */
function mayBeNamed(folder: string, { name, group = "" }: Line, hasGroups: boolean): boolean {
  const [written, own] = [asMoodleFolder(folder), asMoodleFolder(name)];
  // Before version 4.1, each member of a group had a folder named "Group-Full Name".
  const member = `${asMoodleFolder(group)}-`;
  if (hasGroups) return written === own || (written.startsWith(member) && written.endsWith(own));
  const bare = (text: string): string[] => wordsOf(text.normalize("NFD").replace(/\p{M}/gu, ""));
  return own === "" || written === own || bare(own).some((word) => bare(written).includes(word));
}

/** Whether a row has an email address or a number of its own, where the hand-in has another. */
function contradicts(keys: readonly string[], { aliases }: Line): boolean {
  return [/@/, /^\d+$/].some((kind) =>
    [keys, aliases].every((texts) => texts.some((text) => kind.test(text)))
  );
}

/**
 * Clones are named `assignment-login`, and both parts may hold dashes. The assignment's part is the
 * shortest that most folders start with, and that leaves a login.
 */
function clonePrefix(students: readonly Student[], byAlias: Index): string | undefined {
  const names = students.filter(({ provenance }) => provenance.platform === "plain")
    .map(({ student }) => student.toLowerCase());
  const cuts = names.flatMap((name) =>
    [...name.matchAll(/[-_]/g)].map(({ index }) => ({
      prefix: name.slice(0, index + 1),
      isLogin: byAlias(name.slice(index + 1)).length > 0,
    }))
  );
  return [...Map.groupBy(cuts, ({ prefix }) => prefix)]
    .filter(([, alike]) => alike.length > names.length / 2 && alike.some(({ isLogin }) => isLogin))
    .map(([prefix]) => prefix).sort((a, b) => a.length - b.length)[0];
}
