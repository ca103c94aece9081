// Rosters are generated, named as each platform's exporter names them, and matched with their
// gradebook. Ids and names come from small pools, so that they collide as often as they can.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { stringify } from "csv-stringify/sync";
import * as fc from "fast-check";
import { Tree } from "../src/classroom/files/archive.ts";
import { bytesOf } from "../src/classroom/files/item.ts";
import { Gradebook } from "../src/classroom/gradebook/gradebook.ts";
import { match } from "../src/classroom/gradebook/match.ts";
import { contentsOf } from "../src/classroom/hand_in.ts";
import { readRoster } from "../src/classroom/platforms/roster.ts";
import { scratch } from "./support/cli.ts";

const GROUPS = [
  "1",
  "12",
  "team_3",
  "team 3",
  "3 team",
  "1_2",
  "Tue 10:00",
  "Tue 1000",
  "R&D",
  "Ann Lee",
];
const WORDS = ["Ann", "Lee", "Zoë", "O'Neil", "Late", "van Dam", "学生", "Ann-Lee"];
const LOGINS = ["lee", "ann-lee", "a_lee", "ann", "3", "12", "x.y", "lab-ann"];

const id = fc.integer({ min: 1, max: 14 });
const person = fc.record({
  id,
  first: fc.constantFrom(...WORDS),
  last: fc.constantFrom(...WORDS),
  login: fc.constantFrom(...LOGINS),
  group: fc.nat(2),
  handsIn: fc.constantFrom(true, true, true, false),
  isLate: fc.boolean(),
  upload: id,
  file: fc.constantFrom("allocator.ts", "3_allocator.ts", "12_7_allocator.ts", "LATE_2_3_a.ts"),
});
type Person = typeof person extends fc.Arbitrary<infer Value> ? Value : never;
type Group = { id: number; name: string };

const course = fc.record({
  people: fc.uniqueArray(person, { minLength: 2, maxLength: 7, selector: ({ id }) => id })
    .map((people) =>
      people.filter(({ login }, at) => people.findIndex((p) => p.login === login) === at)
    ),
  groups: fc.uniqueArray(fc.record({ id, name: fc.constantFrom(...GROUPS) }), {
    minLength: 3,
    maxLength: 3,
    comparator: (a, b) => a.id === b.id || a.name === b.name,
  }),
});

const fullName = ({ first, last }: Person) => `${first} ${last}`;
const cleaned = (name: string) => name.replaceAll("_", " ").replace(/[&<>"`|':\\/]/g, "");
const canvasName = (name: string, { id, isLate, upload, file }: Person) =>
  name.replace(/_(\d+)_/g, "$1").toLowerCase().replace(/[^\p{L}\d_]/gu, "") +
  `${isLate ? "_LATE" : ""}_${id}_${upload}_${file}`;

/** Each file's text is the ids of those whose work it is. */
type Exporter = (people: Person[], groups: Group[]) => [path: string, text: string][];
const each = (path: (person: Person, groups: Group[]) => string): Exporter => (people, groups) =>
  people.filter(({ handsIn }) => handsIn).map((one) => [path(one, groups), `${one.id}`]);
const byGroup = (
  path: (members: Person[], group: Group) => string,
  ids: (members: Person[]) => unknown,
): Exporter =>
(people, groups) =>
  [...Map.groupBy(people, ({ group }) => group)].filter(([, [first]]) => first.handsIn)
    .map(([group, members]) => [path(members, groups[group]), `${ids(members)}`]);

const EXPORTERS: Record<string, [Exporter, ...gradebooks: string[]]> = {
  "Canvas": [each((one) => canvasName(`${one.last}, ${one.first}`, one)), "canvas", "moodle"],
  "Canvas, in groups": [
    byGroup(([first], { name }) => canvasName(name, first), ([first]) => first.id),
    "canvas",
  ],
  "Moodle": [
    each((one) => `${cleaned(fullName(one))}_${one.id}_assignsubmission_file/${one.file}`),
    "moodle",
    "canvas",
  ],
  "Moodle, in groups": [
    byGroup(
      ([{ file }], { id, name }) =>
        `${cleaned(name.replace("&", "&amp;"))}_${id}_assignsubmission_file/${file}`,
      (members) => members.map(({ id }) => id),
    ),
    "groups",
  ],
  "an older Moodle, in groups": [
    each((one, groups) =>
      `${
        cleaned(`${groups[one.group].name}-${fullName(one)}`)
      }_${one.id}_assignsubmission_file_/${one.file}`
    ),
    "groups",
  ],
  "Blackboard": [
    each(({ login, file }) => `Lab_3_${login}_Versuch_2027-03-01-10-00-00_${file}`),
    "canvas",
    "moodle",
  ],
  "Brightspace": [
    each((one) =>
      `${one.upload + 20 * one.id}-9 - ${fullName(one)} - Mar 1, 2027 905 PM/${one.file}`
    ),
    "canvas",
  ],
  "Gradescope": [
    (people, groups) => [
      ...each(({ id, file }) => `submission_${15 - id}/${file}`)(people, groups),
      [
        "submission_metadata.yml",
        people.filter(({ handsIn }) => handsIn).map((one) =>
          `submission_${15 - one.id}:\n  :submitters:\n  - :name: ${fullName(one)}\n` +
          `    :sid: '${one.upload}'\n    :email: ${one.login}@example.edu\n`
        ).join(""),
      ],
    ],
    "canvas",
    "moodle",
  ],
  "a classroom's clones": [each(({ login, file }) => `lab-3-${login}/${file}`), "canvas", "moodle"],
};

const gradebookOf = (kind: string, people: Person[], groups: Group[]) =>
  stringify(
    kind === "canvas"
      ? [
        ["Student", "ID", "SIS Login ID", "Section", "Lab 3 (9)"],
        ...people.map((
          one,
        ) => [`${one.last}, ${one.first}`, one.id, `${one.login}@example.edu`, "A", ""]),
      ]
      : [
        ["Identifier", "Full name", "Email address", "Group", "Grade", "Last modified (grade)"],
        ...people.map((one) => [
          `Participant ${one.id}`,
          fullName(one),
          `${one.login}@example.edu`,
          kind === "groups" ? groups[one.group].name : "",
          "",
          "-",
        ]),
      ],
  );

describe("a grade lands on its own row or on none, and mostly on its own", () => {
  for (const [platform, [exporter, ...kinds]] of Object.entries(EXPORTERS)) {
    it(`from ${platform}`, async () => {
      using folder = scratch();
      const counts = { landed: 0, all: 0 };
      const property = fc.asyncProperty(course, fc.constantFrom(...kinds), async (given, kind) => {
        const files = exporter(given.people, given.groups);
        fc.pre(files.some(([path]) => !path.endsWith(".yml")));
        const tree = new Tree("export.zip");
        for (const [path, text] of files) {
          const bytes = new TextEncoder().encode(text);
          tree.add(path, { size: bytes.length, copyTo: (take) => Promise.resolve(take(bytes)) });
        }
        const path = folder.write("book.csv", gradebookOf(kind, given.people, given.groups));
        const { layout } = new Gradebook(path, { lab: "lab3", maxScore: 100 });
        const enrolment = new Map(
          kind === "canvas" ? layout.lines.map(({ id, name }) => [id, name]) : [],
        );
        using resources = new DisposableStack();
        const { handIns } = await readRoster(tree, ["allocator.ts"], resources, enrolment);
        const lines = match(layout, handIns);
        for (const handIn of handIns) {
          const landed = lines.get(handIn.slug)?.map(({ id }) => id);
          if (kind === kinds[0]) counts.all++;
          if (!landed) continue;
          if (kind === kinds[0]) counts.landed++;
          for (const { file } of (await contentsOf(handIn.uploads(), resources)).files) {
            assert.equal(landed.join(), new TextDecoder().decode(await bytesOf(file)), handIn.slug);
          }
        }
      });
      await fc.assert(property, { seed: 1, numRuns: 300 });
      assert.ok(counts.landed > counts.all / 2, `${counts.landed} of ${counts.all} landed`);
    });
  }
});
