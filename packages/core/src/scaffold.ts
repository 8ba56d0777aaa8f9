/** The files of `add test` and `add data`, for plop and Nx alike. */
import type { Change } from "./changes.ts";
import { UsageError } from "./errors.ts";
import type { Files } from "./files.ts";
import { type Folder, requireConfig } from "./generate.ts";
import { withDefaults } from "./options/resolve.ts";
import { suggestion } from "./options/validate.ts";
import { findTestFiles } from "./detect/pytest.ts";
import { type Generator, planProject } from "./plan/plan.ts";
import { renderFile } from "./render/render.ts";

export interface Scaffolds {
  /** The kinds of test that the project's variants offer, the default first. */
  kinds: string[];
  formats: string[];
  test: (name: string, kind?: string) => Promise<Change[]>;
  data: (name: string, format?: string) => Promise<Change[]>;
}

const DATA_TEMPLATES = "local/add/data";

export function nameProblem(name: string): string | undefined {
  if (name.length <= 200 && /^([\w-]+\/)*[A-Za-z0-9][\w .-]*$/.test(name)) return undefined;
  return `${JSON.stringify(name)} is not a valid name. Use ASCII letters, digits, - and _, with / for a subfolder, such as billing/orders.`;
}

function splitName(name: string): { folder: string; base: string } {
  const problem = nameProblem(name);
  if (problem) throw new UsageError(problem);
  const cut = name.lastIndexOf("/") + 1;
  return { folder: name.slice(0, cut), base: name.slice(cut) };
}

function choose(flag: string, given: string | undefined, choices: string[]): string {
  const choice = given ?? choices[0] ?? "";
  if (choices.includes(choice)) return choice;
  throw new UsageError(
    `${flag}: "${choice}" is not valid in this project.${suggestion(choice, choices)} Choose from ${choices.join(", ")}.`,
  );
}

/** pytest cannot import two test modules of one name from folders that are not packages. */
function refuseNamesake(files: Files, testsDir: string, path: string): void {
  const cut = path.lastIndexOf("/");
  if (files.read(`${path.slice(0, cut)}/__init__.py`)) return;
  const namesake = findTestFiles(files, testsDir).find((other) => other.endsWith(path.slice(cut)));
  if (namesake)
    throw new UsageError(
      `${namesake} exists already, and pytest needs each test module's name to be unique. Choose another name.`,
    );
}

export function scaffoldsFor(folder: Folder, generator: Generator): Scaffolds {
  const { files, project, configured } = folder;
  const { templates } = generator;
  requireConfig(files, generator);
  const { context } = planProject(withDefaults(configured, project), project, generator);
  const found = (pattern: string): [string, string][] =>
    [...templates.keys()].flatMap((template) => {
      const name = new RegExp(`^${pattern}$`).exec(template)?.[1];
      return name ? [[name, template]] : [];
    });
  const kinds = new Map(
    context.variants.flatMap((variant) => found(`${variant}/add/([\\w-]+)\\.py\\.hbs`)),
  );
  const formats = new Map(found(`${DATA_TEMPLATES}/rows\\.(\\w+)`));

  const newFile = async (path: string, template = "", values: object = {}): Promise<Change> => {
    if (files.read(path))
      throw new UsageError(`${path} exists already. Choose another name, or delete it first.`);
    return {
      path,
      before: undefined,
      after: Buffer.from((await renderFile(templates, template, { ...context, ...values })) ?? ""),
    };
  };

  return {
    kinds: [...kinds.keys()],
    formats: [...formats.keys()],

    async test(given, kind) {
      const { folder: subfolder, base } = splitName(given);
      const name = base
        .replace(/\.py$/, "")
        .replace(/(?<=[a-z0-9])(?=[A-Z])|\W+/g, "_")
        .toLowerCase()
        .replace(/^test_(?=.)/, "");
      const path = `${context.testsDir}/${subfolder}test_${name}.py`;
      const change = await newFile(path, kinds.get(choose("--kind", kind, [...kinds.keys()])), {
        name,
      });
      refuseNamesake(files, context.testsDir, path);
      return [change];
    },

    async data(given, format) {
      const { folder: subfolder, base } = splitName(given);
      const [, stem = base, extension] = /^(.+)\.(\w+)$/.exec(base) ?? [];
      const chosen = choose("--format", extension ?? format, [...formats.keys()]);
      if (format !== undefined && format !== chosen)
        throw new UsageError(
          `--format: "${format}" contradicts the name ${given}. Give one of them.`,
        );
      const path = `${context.fixturesDir}/${subfolder}${stem}`;
      return [
        await newFile(`${path}.${chosen}`, formats.get(chosen)),
        await newFile(`${path}.schema`, `${DATA_TEMPLATES}/columns.schema`),
      ];
    },
  };
}
