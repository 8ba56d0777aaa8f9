import type { Change } from "@spark-tests/core/changes";
import { RunError, UsageError } from "@spark-tests/core/errors";
import { isProjectPath, JOURNAL_FILE, SUPPORT_FOLDER } from "@spark-tests/core/files";
import * as fs from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { errorCode } from "./disk.ts";

/** Where a path leads once every link is followed, whether or not its last parts exist. */
function realPath(path: string): string {
  if (fs.existsSync(path)) return fs.realpathSync(path);
  if (fs.existsSync(dirname(path)) && fs.statSync(dirname(path)).isFile()) {
    throw new UsageError(
      `${dirname(path)} is a file, and we need a folder of that name. Rename it; nothing was changed.`,
    );
  }
  if (fs.existsSync(dirname(path)) && fs.lstatSync(path, { throwIfNoEntry: false })) {
    throw new UsageError(`${path} is a link to nothing. Remove it; nothing was changed.`);
  }
  return join(realPath(dirname(path)), basename(path));
}

/** The real location of a project's file. One outside the project is refused. */
export function resolveInside(root: string, path: string): string {
  const target = realPath(join(root, path));
  const inside = (real: string): boolean =>
    isProjectPath(relative(realPath(root), real).replaceAll(sep, "/"));
  // A link in an outside folder may point back in, and deleting it would still change that folder.
  const entry = join(realPath(dirname(join(root, path))), basename(path));
  if (isProjectPath(path) && inside(target) && inside(entry)) return target;
  throw new UsageError(
    `${path} leads to ${target}, outside the project's files. Replace the link with a real file or folder; nothing was changed.`,
  );
}

function removeEmptyFolders(folder: string, root: string): void {
  if (folder === root || !fs.existsSync(folder)) return;
  if (fs.readdirSync(folder).some((name) => name !== "__pycache__")) return;
  fs.rmSync(folder, { recursive: true });
  removeEmptyFolders(dirname(folder), root);
}

/**
 * Writes every file to a staging folder, and only then renames them into place. A failure while
 * staging leaves the old state; after that, the journal lets the next sync finish the job.
 */
export function applyChanges(root: string, changes: Change[], journal?: Uint8Array): void {
  if (changes.length === 0) return;
  const record = journal && { path: JOURNAL_FILE, after: journal };
  const steps = [
    ...(record ? [record] : []),
    ...changes,
    ...(record ? [{ ...record, after: undefined }] : []),
  ];
  const staging = join(resolveInside(root, SUPPORT_FOLDER), ".staging");
  const moves = steps.map(({ path, after }, index) => {
    const target = resolveInside(root, path);
    const existing = fs.statSync(target, { throwIfNoEntry: false });
    if (existing?.isDirectory())
      throw new UsageError(
        `${path} is a folder, and we need a file of that name. Rename it; nothing was changed.`,
      );
    return { path, after, target, mode: existing?.mode, staged: join(staging, String(index)) };
  });
  let state = "Nothing was changed";
  try {
    fs.rmSync(staging, { recursive: true, force: true });
    fs.mkdirSync(staging, { recursive: true });
    for (const { after, staged, mode } of moves) {
      if (after) fs.writeFileSync(staged, after);
      if (after && mode !== undefined) fs.chmodSync(staged, mode);
    }
    state = "Some files are not written yet";
    for (const { path, after, staged, target } of moves) {
      if (after) {
        fs.mkdirSync(dirname(target), { recursive: true });
        fs.renameSync(staged, target);
      } else {
        fs.rmSync(join(root, path), { force: true });
        removeEmptyFolders(dirname(target), realPath(root));
      }
    }
  } catch (error) {
    if (!(error instanceof Error) || errorCode(error) === undefined) throw error;
    throw new RunError(
      `Could not write to the project: ${error.message}. ${state}; fix the cause and run the command again.`,
    );
  } finally {
    if (fs.existsSync(staging)) fs.rmSync(staging, { recursive: true });
    removeEmptyFolders(dirname(staging), realPath(root));
  }
}
