import { gzipSync } from "node:zlib";
import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js";
import { packTar } from "modern-tar";
import { InputError } from "../../base/input_error.ts";
import type { Files } from "../handout/kit_files.ts";

/** Makes an archive of files. */
export type Packer = (files: Files) => Promise<Uint8Array>;

interface PackedFile {
  readonly name: string;
  readonly body: Uint8Array;
  readonly mode: number;
}

/** The start of every program for Linux. */
export const ELF_MAGIC = "\x7fELF";

/** The first four bytes, as text. */
export function magicOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, 4));
}

function entriesOf(files: Files): PackedFile[] {
  return [...files].map(([name, content]): PackedFile => {
    const body = typeof content === "string" ? new TextEncoder().encode(content) : content;
    const isProgram = magicOf(body) === ELF_MAGIC || magicOf(body).startsWith("#!");
    return { name, body, mode: isProgram ? 0o755 : 0o644 };
  });
}

/** A tar, in which scripts and programs are executable. */
export function tarOf(files: Files): Promise<Uint8Array> {
  return packTar(
    entriesOf(files).map(({ name, body, mode }) => ({
      header: { name, mode, size: body.length },
      body,
    })),
  );
}

async function zipOf(files: Files): Promise<Uint8Array> {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false });
  for (const { name, body, mode } of entriesOf(files)) {
    await writer.add(name, new Uint8ArrayReader(body), { executable: mode === 0o755 });
  }
  return await writer.close();
}

/** The packer that a file's name asks for. Throws an `InputError`. */
export function packerFor(fileName: string, mustBeZip: boolean): Packer {
  if (/\.zip$/i.test(fileName)) return zipOf;
  if (!mustBeZip && /\.tar$/i.test(fileName)) return tarOf;
  if (!mustBeZip && /\.(tgz|tar\.gz)$/i.test(fileName)) {
    return async (files): Promise<Uint8Array> => gzipSync(await tarOf(files));
  }
  const endings = mustBeZip ? ".zip" : ".zip, .tar or .tar.gz";
  throw new InputError(`The package's name must end in ${endings}, unlike ${fileName}`);
}
