import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { InputError } from "../../base/input_error.ts";
import { MIB, readLimited } from "../../host/read_file.ts";
import { decodeText } from "../../base/text.ts";

/** One cell, and whether the file has it in quotes. */
export interface Cell {
  value: string;
  quoted: boolean;
}

/** A table as a platform or a spreadsheet saved it. */
export interface Sheet {
  readonly rows: Cell[][];
  /** The index of the row of headings. A title may stand above it. */
  readonly headingRow: number;
  readonly delimiter: string;
  readonly lineEnd: string;
  /** Whether a spreadsheet needs a byte-order mark to read it back. */
  readonly needsMark: boolean;
  /** Whether its encoding is a code page, which no file names. */
  readonly isGuessed: boolean;
}

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_BYTES = 16 * MIB;
const MOST_TITLE_ROWS = 20;

/** A cell's text, for comparisons: trimmed, in lower case, and out of Excel's `="…"` or `'…`. */
export function plain(cell: Pick<Cell, "value"> | undefined): string {
  return (cell?.value ?? "").normalize("NFKC").trim().toLowerCase().replace(/\s+/g, " ")
    .replace(/^="(.*)"$|^'(.*)/, "$1$2");
}

/**
 * Reads a table with whichever delimiter gives a row that `isHeading` accepts. Undefined if none
 * does. Throws an `InputError` for a file that is no table.
 */
export function readSheet(
  path: string,
  isHeading: (names: readonly string[]) => boolean,
): Sheet | undefined {
  const bytes = readLimited(path, MAX_BYTES);
  if (/^(PK..|\xd0\xcf..)$/s.test(String.fromCharCode(...bytes.subarray(0, 4)))) {
    throw new InputError(`${path} is a workbook or an archive; save the gradebook as CSV`);
  }
  const text = decodeText(bytes);
  const form = {
    lineEnd: /\r\n?|\n/.exec(text)?.[0] ?? "\n",
    needsMark: new TextEncoder().encode(text).length !== bytes.length,
    isGuessed: !bytes.includes(0) && new TextDecoder().decode(bytes) !== text,
  };
  for (const delimiter of DELIMITERS) {
    const top = rowsOf(text, delimiter, MOST_TITLE_ROWS);
    const headingRow = top instanceof Error
      ? -1
      : top.findIndex((row) => isHeading(row.map(plain)));
    if (headingRow < 0) continue;
    const rows = rowsOf(text, delimiter);
    if (!(rows instanceof Error)) return { rows, headingRow, delimiter, ...form };
    throw new InputError(`${path} is damaged (${rows.message}); export it again`);
  }
  return undefined;
}

/** All rows, or the first `most`, among which a damaged one is passed over. */
function rowsOf(text: string, delimiter: string, most?: number): Cell[][] | Error {
  try {
    return parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      to: most,
      skip_records_with_error: most !== undefined,
      cast: (value, { quoting }): Cell => ({ value, quoted: quoting }),
    }) as unknown as Cell[][];
  } catch (error) {
    return error as Error;
  }
}

/** The sheet as text. Canvas takes neither tabs nor bars, so those become commas. */
export function sheetText({ rows, delimiter, lineEnd, needsMark }: Sheet): string {
  return stringify(rows, {
    bom: needsMark,
    delimiter: delimiter === ";" ? ";" : ",",
    record_delimiter: lineEnd,
    quoted_match: /[\r\n]/,
    cast: {
      object: ({ value, quoted }) => ({
        value: String(value),
        quoted: quoted === true,
        quoted_empty: quoted === true || undefined,
      }),
    },
  });
}

/** A number with a decimal point or comma, and perhaps a spreadsheet's exponent, or undefined. */
export function numberIn(cell: Cell | undefined): number | undefined {
  const [, whole, fraction = "0", exponent = ""] =
    /^(\d{1,15}|\d{1,3}(?:[., ']\d{3}){1,4}(?=[.,]\d\d$))(?:[.,](\d+))?(e[+-]?\d\d?)?$/.exec(
      plain(cell),
    ) ??
      [];
  return whole ? Number(`${whole.replace(/\D/g, "")}.${fraction}${exponent}`) : undefined;
}
