import { listed } from "../detect/place.ts";
import type { Project } from "../detect/project.ts";
import { testEnvironment } from "../detect/test-environment.ts";
import { UsageError } from "../errors.ts";
import { databricksConnectLines } from "../variants/databricks.ts";
import { deltaVersions } from "../variants/delta.ts";
import { variantNames, variants, withImplied } from "../variants/index.ts";
import type { EarlySetup, Setup } from "../variants/variant.ts";
import { overlaps, parseRange } from "../versions.ts";
import {
  type Options,
  optionsSchema,
  pytestConfigFiles,
  type SparkLine,
  sparkLines,
} from "./schema.ts";

function pins(project: Project, names: string | string[] | undefined): string[] {
  return project.requirements
    .filter(({ name }) => [names].flat().includes(name))
    .map(({ version }) => version);
}

function detectedDefaults(project: Project, testsDir: string): Partial<Options> {
  const used = variantNames.filter((name) => pins(project, variants[name].detectedBy).length > 0);
  const clients = databricksConnectLines.filter((line) =>
    overlaps(`==${line}.*`, ...pins(project, "databricks-connect")),
  );
  const bundleHasFixtures = ["databricks.yml", "fixtures"].every((name) =>
    project.files.list("").includes(name),
  );
  const { databricksConnect } = optionsSchema.parse({});
  return {
    variants: used.length > 0 ? used : undefined,
    installer: project.installer,
    pytestConfig: project.pytestConfig,
    testsDir,
    // A new top-level folder would break setuptools' package discovery, or end up in the wheel.
    // A Databricks bundle comes with one.
    fixturesDir: project.adopted && !bundleHasFixtures ? `${testsDir}/fixtures` : undefined,
    sparkConf: project.pytestSparkOptions,
    // pytest-spark's session has Hive's catalog, unless its options say otherwise.
    catalog:
      pins(project, "pytest-spark").length > 0 &&
      !("spark.sql.catalogImplementation" in project.pytestSparkOptions)
        ? "hive"
        : undefined,
    databricksConnect: clients.includes(databricksConnect) ? undefined : clients.at(-1),
    examples: !project.hadTests,
  };
}

/** The Spark lines that all the chosen variants work on. */
export function allowedSparkLines(setup: EarlySetup): SparkLine[] {
  const limits = setup.options.variants.map((name) => variants[name].spark?.(setup).allowed);
  return sparkLines.filter((line) => limits.every((allowed) => allowed?.includes(line) ?? true));
}

function defaultSparkLine(setup: EarlySetup, usual: SparkLine): SparkLine {
  const { project, options } = setup;
  const preferred = options.variants.flatMap(
    (name) => variants[name].spark?.(setup).preferred ?? [],
  );
  const locked = project.locked.get("pyspark") ?? "";
  const { installed } = testEnvironment(project, options.installer);
  const scripts = project.places.filter(({ kind }) => kind === "script");
  const members = project.workspace?.requirements ?? [];
  const versions = (name: string, conditional: boolean): string[] =>
    [...listed(installed, name), ...members.filter((each) => each.name === name)]
      .filter((each) => each.conditional === conditional)
      .map(({ version }) => version);
  const suitsAll = (all: string[]): ((line: SparkLine) => boolean)[] => [
    (line) => overlaps(`==${line}.*`, ...all),
    // A pin from before every line that we know is nearest to the oldest.
    (line) => {
      const capped = all.filter((pin) => parseRange(pin).upper);
      return (
        line === sparkLines[0] &&
        capped.length > 0 &&
        capped.every((pin) => !overlaps(pin, `>=${line}`))
      );
    },
  ];
  const suitsOne = (all: string[]) => (line: SparkLine) =>
    all.some((version) => version !== "" && overlaps(`==${line}.*`, version));
  const delta = [...pins(project, "delta-spark"), ...versions("delta-spark", false)];
  const always = project.requirements.filter(
    (each) => each.name === "pyspark" && !each.conditional,
  );
  const wishes: ((line: SparkLine) => boolean)[] = [
    ...suitsAll(versions("pyspark", false)),
    suitsOne(versions("pyspark", true)),
    ...suitsAll(locked ? [locked] : []),
    (line) => delta.every((pin) => overlaps(pin, deltaVersions[line] ?? ">0,<0")),
    ...suitsAll(always.map(({ version }) => version)),
    // Extras for several Sparks exclude each other, and CI may install one by name.
    suitsOne([...always, ...listed(scripts, "pyspark")].map(({ version }) => version)),
    (line) => preferred.includes(line),
    (line) => line === usual,
  ];
  const lines = wishes.reduce(
    (left, wish) => (left.some(wish) ? left.filter(wish) : left),
    allowedSparkLines(setup),
  );
  return lines.at(-1) ?? usual;
}

export function setupFor(options: Options, project: Project): Setup {
  const chosen = withImplied(options.variants);
  const has = Object.fromEntries(
    variantNames.map((name) => [name, chosen.includes(name)]),
  ) as Setup["has"];
  return { options: { ...options, variants: chosen }, has, project };
}

/** Every option: as given, else as the project suggests, else the schema's default. */
export function withDefaults(given: Partial<Options>, project: Project): Options {
  const options = optionsSchema.parse({
    ...detectedDefaults(project, given.testsDir ?? project.testsDir),
    ...given,
  });
  return {
    ...options,
    spark: given.spark ?? defaultSparkLine(setupFor(options, project), options.spark),
  };
}

/** Refuses options that are each valid but cannot work together, or in this project. */
export function refuseImpossible(setup: Setup): void {
  const { options, project } = setup;
  const limiting = options.variants.flatMap((name) => {
    const limit = variants[name].spark?.(setup);
    return limit?.allowed ? [{ name, ...limit, allowed: limit.allowed }] : [];
  });
  const lines = allowedSparkLines(setup);
  if (lines.length === 0) {
    const reasons = limiting.map(({ reason }) => reason).join(" ");
    throw new UsageError(
      `No Spark line suits all of ${limiting.map(({ name }) => name).join(", ")}. ${reasons} Drop one.`,
    );
  }
  const against = limiting.find(({ allowed }) => !allowed.includes(options.spark));
  if (against) {
    throw new UsageError(
      `Spark ${options.spark} does not work with the ${against.name} variant. ${against.reason} ` +
        `Choose from Spark ${lines.join(", ")}, or drop the variant.`,
    );
  }
  for (const name of options.variants) {
    const reason = variants[name].refuse?.(setup);
    if (reason) throw new UsageError(`The ${name} variant cannot be used here. ${reason}`);
  }
  if (project.pytestConfig && project.pytestConfig !== options.pytestConfig) {
    const hides =
      pytestConfigFiles.indexOf(options.pytestConfig) <
      pytestConfigFiles.indexOf(project.pytestConfig);
    throw new UsageError(
      `pytestConfig "${options.pytestConfig}" would ${hides ? "hide" : "be hidden by"} your settings in ` +
        `${project.pytestConfig}, because pytest reads one file only. Use "${project.pytestConfig}", or move them first.`,
    );
  }
}
