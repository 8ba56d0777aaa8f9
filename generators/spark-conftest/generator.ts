import type { Tree } from "@nx/devkit";
import { RunError } from "@spark-tests/core/errors";
import { create } from "@spark-tests/core/generate";
import { optionsFromFlags } from "@spark-tests/core/options/flags";
import { shellCommand } from "@spark-tests/core/render/literals";
import { conflictReport, nextSteps, noticesOf } from "@spark-tests/core/report";
import { loadGenerator } from "@spark-tests/node/generator";
import { applyOutcome, openTreeFolder, projectRoot } from "@spark-tests/nx-plugin/tree";
import initGenerator from "../init/generator.ts";

interface Schema extends Record<string, unknown> {
  directory?: string;
  force?: boolean;
}

/** Nx's prompts cannot see the project, so they offer "auto" for what the command would detect. */
function withoutAuto(schema: Schema): Schema {
  const isAuto = (value: unknown): boolean =>
    value === "auto" || (Array.isArray(value) && value.length === 0);
  return Object.fromEntries(Object.entries(schema).filter(([, value]) => !isAuto(value)));
}

export default async function sparkConftestGenerator(
  tree: Tree,
  schema: Schema,
): Promise<() => void> {
  const root = projectRoot(tree, schema.directory ?? ".");
  const given = optionsFromFlags(withoutAuto(schema));
  const outcome = await create(openTreeFolder(tree, root), given, loadGenerator(), schema.force);
  if (outcome.conflicts.length > 0)
    throw new RunError(await conflictReport(outcome, "the same command with --force"));
  const finish = applyOutcome(tree, root, outcome);
  initGenerator(tree);

  const notices = noticesOf(outcome);
  if (outcome.options.ci === "github" && root !== ".") {
    notices.push(
      "GitHub reads workflows only at the repository's root. Run `nx sync:check` and `nx test` from one there.",
    );
  }
  return () => {
    finish();
    for (const notice of notices) console.log(`\nnote  ${notice}`);
    console.log(
      ["\nNext steps", shellCommand(["cd", root]), ...nextSteps(outcome.plan)].join("\n  "),
    );
  };
}
