import type { Tree } from "@nx/devkit";
import { CONFIG_FILE } from "@spark-tests/core/files";
import ignore, { type Ignore } from "ignore";
import { lstatSync } from "node:fs";
import { join, posix } from "node:path";

interface Rules {
  folder: string;
  ignored: Ignore;
}

/** Nx does not follow links either. A folder that is not on disk was made earlier in this run. */
function isFolder(tree: Tree, path: string): boolean {
  return (
    lstatSync(join(tree.root, path), { throwIfNoEntry: false })?.isDirectory() ?? !tree.isFile(path)
  );
}

function walk(tree: Tree, folder: string, inherited: Rules[]): string[] {
  const names = tree.children(folder).sort();
  if (names.includes("pyvenv.cfg")) return [];
  const patterns = [".gitignore", ".nxignore"]
    .filter((name) => names.includes(name))
    .map((name) => tree.read(posix.join(folder, name), "utf-8"));
  const rules =
    patterns.length > 0
      ? [...inherited, { folder, ignored: ignore().add(patterns.join("\n")) }]
      : inherited;
  const below = names
    .filter((name) => ![".git", ".nx", "node_modules"].includes(name))
    .map((name) => posix.join(folder, name))
    .filter(
      (path) =>
        isFolder(tree, path) &&
        !rules.some((rule) => rule.ignored.ignores(`${posix.relative(rule.folder, path)}/`)),
    );
  return [
    ...(names.includes(CONFIG_FILE) ? [folder] : []),
    ...below.flatMap((path) => walk(tree, path, rules)),
  ];
}

/** Every folder with a spark-tests.json, but for those that Nx ignores. */
export function findProjects(tree: Tree): string[] {
  return walk(tree, ".", []);
}
