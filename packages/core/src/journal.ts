/** The record of a run in progress, from which the next one finishes an interrupted job. */
import * as z from "zod";
import type { Change } from "./changes.ts";
import { type Files, isProjectPath, JOURNAL_FILE, readText } from "./files.ts";
import type { Manifest } from "./manifest.ts";

const writesSchema = z.record(
  z.string().refine(isProjectPath),
  z.object({ before: z.base64().optional(), after: z.base64() }),
);

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64");

/** The manifests of the unfinished runs. The last also holds both sides of each file that it writes. */
export function newJournal(
  earlier: Manifest[],
  manifest: Manifest,
  changes: Change[],
  files: Files,
): Uint8Array {
  const writes = changes.flatMap(({ path, after }) => {
    const before = files.read(path);
    return after
      ? [[path, { before: before && base64(before), after: base64(after) }] as const]
      : [];
  });
  return Buffer.from(
    JSON.stringify([...earlier, { ...manifest, writes: Object.fromEntries(writes) }]),
  );
}

/** The journal's entries. One that was itself cut short has none: its run wrote nothing else. */
export function readJournal(files: Files): unknown[] {
  try {
    return [JSON.parse(readText(files, JOURNAL_FILE) ?? "[]") as unknown].flat();
  } catch (error) {
    if (error instanceof SyntaxError) return [];
    throw error;
  }
}

/** Nx writes files in place, so a kill or a full disk can cut one short. These changes undo that. */
export function findRepairs(files: Files, journal: unknown[]): Change[] {
  const { writes = {} } = z.object({ writes: writesSchema }).safeParse(journal.at(-1)).data ?? {};
  return Object.entries(writes).flatMap(([path, sides]): Change[] => {
    const found = files.read(path);
    const whole = Buffer.from(sides.after, "base64");
    const cutShort =
      found && found.length < whole.length && whole.subarray(0, found.length).equals(found);
    const old = sides.before === undefined ? undefined : Buffer.from(sides.before, "base64");
    return cutShort && !old?.equals(found) ? [{ path, before: found, after: old }] : [];
  });
}

/** `changes`, after the repairs of the files that they leave alone. */
export function withRepairs(repairs: Change[], changes: Change[]): Change[] {
  const written = new Set(changes.map(({ path }) => path));
  return [...repairs.filter(({ path }) => !written.has(path)), ...changes];
}
