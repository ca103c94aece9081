import type { Lab } from "../../manifest/lab.ts";
import { packedName } from "./kit_files.ts";
import { STUDENT_PAGES } from "./manual.ts";

/** A lab as it is handed out. */
export interface HandedLab {
  readonly lab: Lab;
  /** The name of the file to fill in. */
  readonly allocator: string;
  /** Whether the course has changed its points or options. */
  readonly isChanged: boolean;
}

const COMPILER_NOTE = `
Your C is compiled by the system's \`clang\`. Without one, the first run fetches a compiler
of about 100 MB.
`;

/** The README of the students' kit. */
export function studentReadme(labs: readonly HandedLab[]): string {
  const [{ lab: first, allocator }] = labs;
  const [{ name }, argument] = [first, packedName(first)];
  const labRows = labs.map(({ lab, allocator }) => {
    const title = `${lab.name}: ${lab.title}`;
    const assignment = lab.file ? title : `[${title}](labs/${lab.name}/README.md)`;
    const path = lab.file ?? `labs/${lab.name}/${allocator}`;
    return `| ${assignment} | \`${path}\` | \`deno task ${lab.name}\` |`;
  });
  // A lab that a course described has the course's own assignment and starter file.
  const start = first.file
    ? `Copy your course's \`${first.file}\`, and any headers of your own, into this folder,`
    : `Read [the assignment](labs/${name}/README.md), open \`labs/${name}/${allocator}\`,`;
  const reset =
    `| \`deno task reset ${name}\` | puts the stubs back, and keeps a copy of your work |\n`;
  const pageRows = Object.entries(STUDENT_PAGES)
    .map(([page, topic]) => `| [docs/${page}](docs/${page}) | ${topic} |`);
  return `# heaplab

You write \`malloc\`. One command grades your allocator, and shows each bug at its line.

## Start

Install [Deno](https://deno.com) 2.9 or later. With Node, you can instead type \`npx -y deno@2\`
wherever this kit says \`deno\`. The first run fetches the kit's libraries, and the first \`view\` a bundler;
after that it works offline.
${allocator.endsWith(".c") ? COMPILER_NOTE : ""}
${start}
and keep this running beside your editor:

\`\`\`sh
deno task ${name} --watch
\`\`\`

Every check fails at first. The last line says what to write next.

| assignment | your file | grade it with |
| --- | --- | --- |
${labRows.join("\n")}
${changesText(labs)}
## When you are stuck

| command | does |
| --- | --- |
| \`deno task hint ${argument}\` | gives a hint for the first check that fails; again for a stronger one |
| \`deno task ${name} --verbose\` | lists every check, with its points and what it wants |
| \`deno task view ${argument}\` | writes a page that draws your heap, call by call |
| \`deno task list\` | shows your progress, and what to do next |
${
    first.file
      ? ""
      : reset
  }| \`deno task heaplab --help\` | lists every command; each takes \`--help\` too |

## Handing in

Hand in your file, and any file beside it that it imports, as your course tells you. Changes to the
rest of the kit do not count.

A file and a seed give the same score on every computer. Your course may grade with a seed of its own,
so try some others first: \`deno task ${name} --seed 7\`.

On GitHub, [a workflow](.github/workflows/grade.yml) grades each push. A lab's job fails until all its
checks pass, and its summary shows why.

## The manual

| page | for |
| --- | --- |
${pageRows.join("\n")}
`;
}

function changesText(labs: readonly HandedLab[]): string {
  const changed = labs.filter(({ isChanged }) => isChanged)
    .map(({ lab }) => lab.name);
  if (changed.length === 0) return "";
  return `\nYour course has its own points or options for ${changed.join(", ")}. The grader here ` +
    "uses them, and is right\nwhere an assignment's text says otherwise.\n";
}
