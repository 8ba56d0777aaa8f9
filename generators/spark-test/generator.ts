import type { Tree } from "@nx/devkit";
import { UsageError } from "@spark-tests/core/errors";
import { scaffoldsFor } from "@spark-tests/core/scaffold";
import { loadGenerator } from "@spark-tests/node/generator";
import { findProjects } from "@spark-tests/nx-plugin/projects";
import { applyToTree, openTreeFolder, projectRoot } from "@spark-tests/nx-plugin/tree";

interface Schema {
  name: string;
  directory?: string;
  kind?: string;
}

function onlyProject(tree: Tree): string {
  const [first, ...others] = findProjects(tree);
  if (first === undefined)
    throw new UsageError("This workspace has no Spark project. Make one with: nx g spark-conftest");
  if (others.length > 0)
    throw new UsageError(
      `Give the project with --directory. Choose from ${[first, ...others].join(", ")}.`,
    );
  return first;
}

export default async function sparkTestGenerator(
  tree: Tree,
  { name, directory, kind }: Schema,
): Promise<void> {
  const root = directory === undefined ? onlyProject(tree) : projectRoot(tree, directory);
  applyToTree(
    tree,
    root,
    await scaffoldsFor(openTreeFolder(tree, root), loadGenerator()).test(name, kind),
  );
}
