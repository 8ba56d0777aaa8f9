/** Core's view of an Nx Tree. Nx is imported for its types only, so one build fits Nx 22 to 24. */
import type { Tree } from "@nx/devkit";
import type { Change } from "@spark-tests/core/changes";
import { UsageError } from "@spark-tests/core/errors";
import { type Files, isProjectPath, JOURNAL_FILE } from "@spark-tests/core/files";
import { type Folder, openFolder, type Outcome } from "@spark-tests/core/generate";
import { resolveInside } from "@spark-tests/node/write";
import { rmSync } from "node:fs";
import { basename, join, posix, relative, resolve, sep } from "node:path";

/** A project's folder as a path from the workspace's root, which is `.`. */
export function projectRoot(tree: Tree, directory: string): string {
  const root = relative(tree.root, resolve(tree.root, directory)).replaceAll(sep, "/") || ".";
  if (root === "." || isProjectPath(root)) return root;
  throw new UsageError(
    `"${directory}" is outside the workspace. Give a folder inside it, such as apps/pipeline.`,
  );
}

export function openTreeFolder(tree: Tree, root: string): Folder {
  const inWorkspace = (path: string): boolean => !posix.join(root, path).startsWith("..");
  const isFile = (path: string): boolean =>
    inWorkspace(path) && tree.isFile(posix.join(root, path));
  const files: Files = {
    read: (path) => (isFile(path) ? (tree.read(posix.join(root, path)) ?? undefined) : undefined),
    list: (folder) =>
      inWorkspace(folder) && !isFile(folder) ? tree.children(posix.join(root, folder)) : [],
  };
  return openFolder(files, basename(resolve(tree.root, root)));
}

export function applyToTree(tree: Tree, root: string, changes: Change[]): void {
  for (const { path } of changes) resolveInside(join(tree.root, root), path);
  for (const { path, after } of changes) {
    if (after) tree.write(posix.join(root, path), Buffer.from(after));
    else tree.delete(posix.join(root, path));
  }
}

/** Has Nx write the journal before the changes. Call the result once Nx has written them all. */
export function applyOutcome(tree: Tree, root: string, { changes, journal }: Outcome): () => void {
  if (!journal) return () => undefined;
  applyToTree(tree, root, [{ path: JOURNAL_FILE, before: undefined, after: journal }, ...changes]);
  return () => {
    rmSync(join(tree.root, root, JOURNAL_FILE), { force: true });
  };
}
