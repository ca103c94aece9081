import { decodeText } from "../../base/text.ts";
import { bytesOf, type Item, Unreadable } from "../files/item.ts";
import { parseMoment } from "../moment.ts";
import { type ExportReading, readEach } from "./attempt.ts";

// Assignment_user_attempt_yyyy-mm-dd-hh-mm-ss_file, or .txt for the receipt. The word "attempt" is
// in the teacher's language.
const NAME = /^(.+?)_[^_\d]{1,30}_(\d{4}-\d\d-\d\d)-(\d\d-\d\d-\d\d)(?:_(.+)|\.txt)$/s;
const MAX_RECEIPT_BYTES = 1024 * 1024;

interface Receipt {
  readonly student: string;
  readonly id: string;
}

/** Reads Blackboard's flat list of attempts and receipts. */
export async function readBlackboard(items: readonly Item[]): Promise<ExportReading> {
  const people = new Map<string, Receipt | undefined>();
  for (const item of items) {
    const [, head, , , file] = NAME.exec(item.name) ?? [];
    if (!head?.includes("_")) continue;
    people.set(head, people.get(head) ?? (file ? undefined : await readReceipt(item, head)));
  }
  const prefix = assignmentPrefix(people);
  const hasReceipt = people.values().some(Boolean);

  return readEach(items, (item) => {
    const [, head, day, clock, file] = NAME.exec(item.name) ?? [];
    if (!people.has(head)) return undefined;
    const id = head.slice(head.startsWith(prefix) ? prefix.length : head.lastIndexOf("_") + 1);
    const person = people.get(head) ?? { student: id, id };
    // With no receipt at all, the title may end at any underscore that the names share.
    const aliases = hasReceipt
      ? [person.id]
      : [...prefix.matchAll(/_/g)].map(({ index }) => head.slice(index + 1));
    const time = parseMoment(`${day} ${clock.replaceAll("-", ":")}`);
    return {
      key: head,
      ...person,
      provenance: { platform: "Blackboard", aliases, time },
      uploads: () => file ? [{ item: { ...item, name: file } }] : [],
    };
  });
}

/** A receipt begins "Name: Full Name (user)". */
async function readReceipt(receipt: Item, head: string): Promise<Receipt | undefined> {
  if (receipt.kind !== "file" || receipt.size > MAX_RECEIPT_BYTES) return undefined;
  try {
    const [firstLine] = decodeText(await bytesOf(receipt)).slice(0, 500).split(/[\r\n]/);
    const [, name, id] = /^[^:：]+[:：] *(.+) \(([^()]+)\)\s*$/.exec(firstLine) ?? [];
    return id && head.endsWith(`_${id}`) ? { student: name.normalize(), id } : undefined;
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}

/** Both title and user may hold underscores. A receipt shows where they meet, or else the others. */
function assignmentPrefix(people: ReadonlyMap<string, Receipt | undefined>): string {
  let common: string | undefined;
  for (const [head, person] of people) {
    if (person) return head.slice(0, -person.id.length);
    common ??= head.slice(0, head.lastIndexOf("_") + 1);
    while (!head.startsWith(common)) common = common.replace(/[^_]*_$/, "");
  }
  return common ?? "";
}
