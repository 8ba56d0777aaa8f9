// E2E_DOCSTRINGS=all runs every example in place of the sample.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  buildOnce,
  cacheFolder,
  check,
  createProject,
  Project,
  REPO,
  tempFolder,
  type TestResult,
} from "../harness/index.ts";

const E2E_DOCSTRINGS = process.env.E2E_DOCSTRINGS ?? "sample";
const TIMEOUT = 60 * 60_000;
const SUITE = "tests/docstrings/test_docstrings.py";
const ARGS = ["-q", "--tb=no", "-p", "no:cacheprovider"];

const LAST_DIGITS =
  "Partial results of doubles are merged in another order, so last digits differ.";
const SEEDED = "Each partition draws its own numbers from the seed.";
const PLAN = "It prints a plan, which adaptive execution changes.";

/** The sample's examples that pass on one side alone, and why. */
const EXCEPTIONS: Record<string, Record<string, string>> = {
  "3.5": {
    "dataframe.DataFrame.describe": LAST_DIGITS,
    "dataframe.DataFrame.hint": PLAN,
    "dataframe.DataFrame.sampleBy": SEEDED,
    "functions.histogram_numeric": "The bins depend on how the rows are split.",
    "functions.kurtosis": LAST_DIGITS,
  },
  "4.2": {
    "dataframe.DataFrame.describe": LAST_DIGITS,
    "dataframe.DataFrame.hint": PLAN,
  },
};

/** Each reason above comes down to these, so with them no difference may remain. */
const STOCK_PARTITIONS = {
  master: "local[4]",
  sparkConf: {
    "spark.default.parallelism": 4,
    "spark.sql.shuffle.partitions": 200,
    "spark.sql.adaptive.enabled": true,
  },
};

const passed = (result?: TestResult): boolean => result?.outcome === "passed";
const exampleOf = ({ name }: TestResult): string => name.replace(/^test_example\[(.*)\]$/, "$1");

/** Stock Spark's verdicts do not depend on our code, so they are kept between runs. */
async function onStock(like: Project): Promise<TestResult[]> {
  const versions = await check(like.bin("python"), [
    "-c",
    "from importlib.metadata import version; print(*map(version, ['pyspark', 'pandas', 'pyarrow']))",
  ]);
  const sources = ["docstrings/test_docstrings.py", "stock-session/conftest.py"].map((path) =>
    readFileSync(join(REPO, "e2e", "suites", path), "utf8"),
  );
  const folder = cacheFolder("stock-docstrings", [versions, sources, E2E_DOCSTRINGS]);
  const verdicts = join(folder, "verdicts.json");
  await buildOnce(folder, async () => {
    const stock = new Project(tempFolder());
    stock.environment = like.environment;
    stock.write({ "pytest.ini": "[pytest]\n" });
    stock.copySuite("stock-session", "tests");
    stock.copySuite("docstrings");
    const env = {
      E2E_DOCSTRINGS,
      PYSPARK_PYTHON: like.bin("python"),
      SPARK_LOCAL_IP: "127.0.0.1",
      TZ: "UTC",
    };
    const { tests, counts, output } = await stock.pytest([SUITE, ...ARGS], {
      env,
      timeoutMs: TIMEOUT,
    });
    // Two sides that both fail would agree.
    expect(counts.passed, output).toBeGreaterThan(Math.max(300, 0.85 * tests.length));
    writeFileSync(verdicts, JSON.stringify(tests));
  });
  return JSON.parse(readFileSync(verdicts, "utf8")) as TestResult[];
}

test.each(["3.5", "4.2"])(
  "PySpark %s's docstring examples pass on our session where they do on a stock one",
  async (spark) => {
    const project = await (await createProject(["--spark", spark, "--no-examples"])).install();
    project.copySuite("docstrings");
    const stock = new Map((await onStock(project)).map((each) => [each.name, each]));

    async function differences(names: string[], select: string[]): Promise<TestResult[]> {
      const { tests, output } = await project.pytest(
        [...select, ...ARGS, "--spark-isolation=rollback"],
        { env: { E2E_DOCSTRINGS }, timeoutMs: TIMEOUT },
      );
      expect(
        tests.map(({ name }) => name),
        output,
      ).toEqual(names);
      return tests.filter((ours) => passed(ours) !== passed(stock.get(ours.name)));
    }

    const found = await differences([...stock.keys()], [SUITE]);
    const unlisted = found.filter((each) => !EXCEPTIONS[spark]?.[exampleOf(each)]);
    if (E2E_DOCSTRINGS !== "all") expect.soft(unlisted).toEqual([]);

    await project.configure(STOCK_PARTITIONS);
    const names = found.map(({ name }) => name);
    expect(
      await differences(
        names,
        names.map((name) => `${SUITE}::${name}`),
      ),
    ).toEqual([]);
  },
  2 * TIMEOUT,
);
