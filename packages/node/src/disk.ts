import { type Folder, openFolder } from "@spark-tests/core/generate";
import { UsageError } from "@spark-tests/core/errors";
import type { Files } from "@spark-tests/core/files";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";

const MAX_FILE_BYTES = 20_000_000;

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

function unless<T>(codes: string[], fallback: T, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (codes.includes(errorCode(error) ?? "")) return fallback;
    throw error;
  }
}

export function diskFiles(root: string): Files {
  return {
    read: (path) =>
      unless(["ENOTDIR"], undefined, () => {
        const stats = statSync(join(root, path), { throwIfNoEntry: false });
        if (!stats?.isFile()) return undefined;
        if (stats.size > MAX_FILE_BYTES)
          throw new UsageError(`${path} is over the limit of 20 MB. Is it the right file?`);
        return readFileSync(join(root, path));
      }),
    list: (folder) =>
      unless(["ENOENT", "ENOTDIR", "EACCES", "ELOOP"], [], () => readdirSync(join(root, folder))),
  };
}

export function openDiskFolder(root: string): Folder {
  if (statSync(root, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new UsageError(`${root} is a file. Give the project's folder.`);
  }
  return openFolder(diskFiles(root), basename(root));
}
