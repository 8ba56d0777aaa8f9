/** The Databricks variant's commands for each installer, and the other lines of each client. */
import { delimiter, dirname } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import {
  check,
  createProject,
  type Env,
  type Project,
  pythonFor,
  run,
  SPARK_TESTS_CACHE,
  tool,
} from "../harness/index.ts";
import {
  type Server,
  startSparkConnect,
  startStandaloneCluster,
  startWorkspace,
  UDF_CODE,
} from "../servers/index.ts";

const DATABRICKS_GROUP = ["--no-group", "local", "--group", "databricks"];

let spark: Server;

beforeAll(async () => {
  spark = await startSparkConnect();
  return spark.stop;
});

describe("switching between the two environments", () => {
  let shell: Env;

  beforeAll(async () => {
    const programs = [pythonFor("==3.12.*"), await tool("uv"), await tool("poetry")];
    shell = {
      PATH: [...programs.map(dirname), process.env.PATH].join(delimiter),
      SPARK_TESTS_CACHE,
      POETRY_VIRTUALENVS_IN_PROJECT: "true",
      UV_PYTHON: "3.12",
      UV_PYTHON_DOWNLOADS: "never",
      PIP_COMPILE: "false",
      PYTHONDONTWRITEBYTECODE: undefined,
      SPARK_REMOTE: `sc://${spark.address}`,
      DATABRICKS_AUTH_TYPE: "pat",
      DATABRICKS_CONFIG_FILE: "databrickscfg",
    };
  });

  /** A command as the project's messages print it. */
  function printed(project: Project, name: string): Promise<string> {
    const code = `from runpy import run_path
print(run_path("_spark_tests/config.py")["Config"]().commands["${name}"], end="")`;
    return check(pythonFor("==3.12.*"), ["-c", code], { cwd: project.dir });
  }

  function sh(project: Project, command: string): Promise<string> {
    return check("bash", ["-c", command], { cwd: project.dir, env: shell });
  }

  async function generate(installer: string, dependencies: string[]): Promise<Project> {
    const pyproject = `[project]
name = "my-pipeline"
version = "1.0"
requires-python = ">=3.10"
dependencies = ${JSON.stringify(dependencies)}

[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
`;
    const files = { "pyproject.toml": pyproject, "src/my_pipeline/__init__.py": "" };
    const flags = ["--variant", "databricks", "--installer", installer, "--spark", "4.2"];
    const project = await createProject(flags, { files });
    const [, install = ""] = /```sh\n(.*)\n/.exec(project.read("TESTING.md")) ?? [];
    await sh(project, install);
    return project;
  }

  test.each([
    ["uv", []],
    ["uv", ["pyspark"]],
    ["poetry", []],
    ["poetry", ["pyspark"]],
    ["pip", []],
    ["pip", ["pyspark"]],
  ])("%s, with runtime dependencies %j", async (installer, dependencies) => {
    const project = await generate(installer, dependencies);
    const [locally, onDatabricks] = await Promise.all([
      printed(project, "localPytest"),
      printed(project, "databricks"),
    ]);
    // Each run starts by checking the hashes of the files that the two sides share.
    expect(await sh(project, `${onDatabricks} -k cancelled`)).toMatch(/Connect 17\.3[^]*1 passed/);
    for (const [command, found] of [
      [locally, "pyspark and delta-spark"],
      [onDatabricks, "databricks-connect"],
      [locally, "pyspark and delta-spark"],
    ] as const) {
      const output = await sh(project, `${command} --spark-doctor`);
      expect(output).toContain(`ok   Install: found ${found};`);
    }
    project.remove(".");
  });

  test("an install that the other side has gutted is named, and the printed repair works", async () => {
    const project = await generate("uv", []);
    await sh(project, "uv pip install --no-deps 'databricks-connect==17.3.*' && uv sync");
    const { code, output } = await run("bash", ["-c", "uv run pytest --collect-only"], {
      cwd: project.dir,
      env: shell,
    });
    expect(code, output).toBe(4);
    expect(output).toContain("pyspark and delta-spark with files removed or overwritten");
    const [, repair = ""] = /For local runs: (.*)/.exec(output) ?? [];
    expect(await sh(project, `${repair} && uv run pytest -k cancelled`)).toContain("1 passed");
  });
});

async function withSuite(flags: string[], sync: string[] = []): Promise<Project> {
  const project = await createProject(flags);
  project.write(UDF_CODE);
  project.copySuite("any-compute");
  return project.install({ python: "3.12", sync });
}

test.each(["15.4", "16.4", "18.3", "19.3"])("Databricks Connect %s", async (line) => {
  const flags = ["--variant", "databricks", "--databricks-connect", line];
  const project = await withSuite(flags, DATABRICKS_GROUP);
  const workspace = await startWorkspace(project, spark, `${line}.x`);
  const { code, output, counts } = await project
    .pytest(["tests/any-compute", "tests/test_visits.py"], {
      env: { ...workspace.env, DATABRICKS_CLUSTER_ID: "running" },
    })
    .finally(workspace.stop);
  expect(code, output).toBe(0);
  expect(counts).toEqual({ passed: 24, skipped: 2 });
  expect(output).not.toMatch(/not restored|refuses|no upload/);
  // The server is Spark 4, and these two lines go with Spark 3.5.
  expect(output.includes("has ANSI mode on")).toBe(["15.4", "16.4"].includes(line));
});

test("UDFs that import the project reach both workers of a standalone cluster", async () => {
  const project = await withSuite(["--variant", "sail", "--spark", "4.2"]);
  project.copySuite("cluster");
  const cluster = await startStandaloneCluster(project);
  const paths = ["tests/cluster", "tests/any-compute/test_udfs.py", "tests/test_orders.py"];
  const { output, counts } = await project
    .pytest(["--compute=connect", ...paths], { env: { SPARK_REMOTE: `sc://${cluster.address}` } })
    .finally(cluster.stop);
  expect(counts, output).toEqual({ passed: 4 });
  expect(output).not.toMatch(/not restored|Spark warnings/);
});

test("a workspace that goes away in mid-run ends the run with one message", async () => {
  const project = await withSuite(["--variant", "databricks"], DATABRICKS_GROUP);
  project.write({
    "test_outage.py": `def test_before(spark):
    assert input("connected") == "gone"


def test_meets_the_outage(spark):
    assert spark.range(1).count() == 1


def test_never_reached(spark):
    assert spark.range(1).count() == 1
`,
  });
  const workspace = await startWorkspace(project, spark, "17.3.x");
  const env = { ...workspace.env, DATABRICKS_CLUSTER_ID: "running" };
  const running = project.start("pytest", ["-s", "test_outage.py"], { env });
  await running.waitFor("connected").finally(workspace.stop);
  running.type("gone\n");
  const { output } = await running.done;
  expect(output).toContain("The Databricks session expired, or its compute stopped");
  expect(output.match(/no answer within 30 s/g), output).toHaveLength(1);
  expect(output).toMatch(/= 1 failed, 1 passed, (\d+ warnings?, )?1 error in/);
});

test.each(["3.5", "4.0", "4.1"])("Sail with PySpark %s", async (line) => {
  const project = await withSuite(["--variant", "sail", "--spark", line]);
  project.copySuite("sail");
  const { output, counts } = await project.pytest(["--compute=sail"]);
  expect(counts, output).toEqual({ passed: 40, skipped: 2 });
  expect(output).not.toMatch(/not restored|Spark warnings/);
});
