import { UsageError } from "@spark-tests/core/errors";
import pack from "@spark-tests/generators/plop/pack";
import nodePlop from "node-plop";
import { resolve } from "node:path";
import { hasTerminal, printChanges } from "./output.ts";

interface AddFlags {
  name?: string;
  kind?: string;
  format?: string;
  dir?: string;
  yes?: boolean;
}

export async function addCommand(what: string, { dir, yes, ...given }: AddFlags): Promise<void> {
  const [option, foreign] =
    what === "test" ? (["kind", "format"] as const) : (["format", "kind"] as const);
  if (given[foreign] !== undefined)
    throw new UsageError(`--${foreign} does not apply to "add ${what}". Use --${option}.`);
  const plop = await nodePlop();
  pack(plop, { dir: dir && resolve(dir) });
  const generator = plop.getGenerator(`spark-${what}`);

  const settled =
    given.name !== undefined && (given[option] !== undefined || /\.(?!py$)\w+$/.test(given.name));
  const ask = hasTerminal() && !yes && !settled;
  if (!ask && given.name === undefined)
    throw new UsageError(`"add ${what}" needs a name, as in: add ${what} orders`);
  // To plop, "_" means that this answer is still to be asked for.
  const answers = ask ? ((await generator.runPrompts([given.name ?? "_"])) as object) : {};

  const { changes, failures } = await generator.runActions({
    ...answers,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value)),
  });
  if (failures[0]) throw new UsageError(failures[0].error);
  const created = changes.flatMap(({ path }) => path.split("\n"));
  printChanges(created.map((path) => ({ path, before: undefined, after: new Uint8Array() })));
}
