import { CONFIG_FILE } from "@spark-tests/core/files";
import { nameProblem, type Scaffolds, scaffoldsFor } from "@spark-tests/core/scaffold";
import { openDiskFolder } from "@spark-tests/node/disk";
import { loadGenerator } from "@spark-tests/node/generator";
import { applyChanges } from "@spark-tests/node/write";
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { NodePlopAPI } from "node-plop";

export interface PackConfig {
  /** The project's folder. By default, the nearest one above the working folder with a config. */
  dir?: string;
}

function nearestProject(folder: string): string | undefined {
  if (existsSync(join(folder, CONFIG_FILE))) return folder;
  return dirname(folder) === folder ? undefined : nearestProject(dirname(folder));
}

const GENERATORS = [
  { what: "test", description: "a PySpark test module", option: "kind", choices: "kinds" },
  {
    what: "data",
    description: "a data file for load_fixture, with its schema",
    option: "format",
    choices: "formats",
  },
] as const;

/** The plop pack: `await plop.load("create-spark-tests/dist/plop.js")` adds `spark-test` and `spark-data`. */
export default function pack(plop: NodePlopAPI, { dir }: PackConfig = {}): void {
  const root =
    dir === undefined
      ? (nearestProject(process.cwd()) ?? process.cwd())
      : resolve(plop.getDestBasePath(), dir);
  // Read only when a generator runs, so that a plopfile also loads outside a Spark project.
  const scaffolds = (): Scaffolds => scaffoldsFor(openDiskFolder(root), loadGenerator());

  plop.setDefaultInclude({ generators: true });
  for (const { what, description, option, choices } of GENERATORS) {
    plop.setGenerator(`spark-${what}`, {
      description,
      prompts: [
        {
          type: "input",
          name: "name",
          message: "Name?",
          validate: (name: string) => nameProblem(name) ?? true,
        },
        {
          type: "list",
          name: option,
          message: `Which ${option}?`,

          // A getter, since plop cannot match a command-line answer against a function.
          get choices() {
            return scaffolds()[choices];
          },
        },
      ],
      actions: [
        async (answers: Record<string, string | undefined>) => {
          const changes = await scaffolds()[what](answers.name ?? "", answers[option]);
          applyChanges(root, changes);
          return changes.map(({ path }) => path).join("\n");
        },
      ],
    });
  }
}
