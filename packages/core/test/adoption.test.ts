import { describe, expect, test } from "vitest";
import type { Options } from "../src/options/schema.ts";
import { adopted } from "./adopted.ts";
import { created, MemoryProject } from "./memory-project.ts";

type Tree = Record<string, string>;

const pyproject = (rest: string): Tree => ({
  "pyproject.toml": `[project]\nname = "shop"\n${rest}\n`,
});
const poetry = (rest: string): Tree => ({
  "pyproject.toml": `[tool.poetry]\nname = "shop"\n[tool.poetry.dependencies]\n${rest}\n`,
});
const lock = (name: string, version: string): string =>
  `[[package]]\nname = "${name}"\nversion = "${version}"\n`;

async function notices(files: Tree, options: Partial<Options> = {}): Promise<string> {
  const { plan, left } = await adopted(files, options);
  return [...plan.notices, ...left].join("\n");
}

test.each<[string, Tree, Partial<Options>]>([
  [
    "uv",
    { ...pyproject('[build-system]\nbuild-backend = "hatchling.build"'), "uv.lock": "" },
    { installer: "uv" },
  ],
  [
    "a uv workspace above it",
    { ...pyproject("[build-system]"), "../../pyproject.toml": "[tool.uv.workspace]" },
    { installer: "uv" },
  ],
  ["Poetry 1", poetry('pyspark = "~3.5.1"'), { installer: "poetry", spark: "3.5" }],
  [
    "Poetry 2",
    pyproject(
      'dependencies = ["pyspark (>=4.0,<4.1)"]\n[build-system]\nbuild-backend = "poetry.core.masonry.api"',
    ),
    { installer: "poetry", spark: "4.0" },
  ],
  [
    "Hatch",
    pyproject(
      '[build-system]\nbuild-backend = "hatchling.build"\n[tool.hatch.envs.default]\ndependencies = ["pyspark==4.1.1"]',
    ),
    { installer: "pip", spark: "4.1" },
  ],
  [
    "setup.py",
    { "setup.py": `setup(install_requires=["pyspark[sql]==3.5.1", 'delta-spark'])` },
    { installer: "pip", spark: "3.5", variants: ["delta"] },
  ],
  [
    "setup.cfg",
    { "setup.cfg": "[options]\ninstall_requires =\n  pyspark<4\n" },
    { installer: "pip", spark: "3.5" },
  ],
  [
    "a Delta pin alone",
    { "requirements.txt": "delta_spark==3.2.0\r\n" },
    { installer: "pip", spark: "3.5", variants: ["delta"] },
  ],
  ["a loose pin", pyproject('dependencies = ["pyspark>=3.3"]'), { spark: "4.2" }],
  [
    "a loose pin and a lock",
    { ...pyproject('dependencies = ["pyspark>=3.3"]'), "uv.lock": lock("pyspark", "4.0.1") },
    { spark: "4.0" },
  ],
  ["a pin older than any line", pyproject('dependencies = ["pyspark==3.3.2"]'), { spark: "3.5" }],
  [
    "such a pin beside an open one",
    { ...pyproject('dependencies = ["pyspark>=2"]'), "requirements.txt": "pyspark==2.4.8\n" },
    { spark: "3.5" },
  ],
  [
    "a Databricks pin",
    pyproject('dependencies = ["databricks-connect~=16.4.2"]'),
    { variants: ["databricks"], databricksConnect: "16.4", spark: "3.5" },
  ],
  [
    "tests",
    { "test/unit/test_a.py": "" },
    { testsDir: "test", fixturesDir: "test/fixtures", examples: false },
  ],
  ["tests in a private folder", { "tests/_core/v1.2/test_a.py": "" }, { examples: false }],
  [
    "tests of other names",
    { "pytest.ini": "[pytest]\npython_files = check_*.py\n", "qa/check_a.py": "" },
    { examples: false },
  ],
  ["tests inside the package", { "shop/tests/a_test.py": "" }, { testsDir: "shop/tests" }],
  [
    "a package in testpaths, for doctests",
    {
      "pytest.ini": "[pytest]\ntestpaths = shop checks\n",
      "shop/a.py": "",
      "checks/test_a.py": "",
    },
    { testsDir: "checks" },
  ],
  [
    "tests only in a virtual environment",
    { "py/pyvenv.cfg": "", "py/lib/test_a.py": "" },
    { examples: true },
  ],
  [
    "pytest-spark",
    { "setup.cfg": "[tool:pytest]\nspark_options =\n  spark.a: x:1\n  spark.b: two words\n" },
    { sparkConf: { "spark.a": "x:1", "spark.b": "two words" } },
  ],
])("a project with %s is detected", async (_, files, expected) => {
  expect((await new MemoryProject(files).create()).options).toMatchObject(expected);
});

describe("pytest's settings", () => {
  test.each<[string, Tree]>([
    ["pytest.toml", { "pytest.toml": "", "pytest.ini": "" }],
    [".pytest.ini", { ".pytest.ini": "", ...pyproject("[tool.pytest.ini_options]") }],
    [
      "pyproject.toml",
      { ...pyproject('[tool.pytest]\naddopts = ["-q"]'), "tox.ini": "[pytest]\n" },
    ],
    ["tox.ini", { ...pyproject(""), "tox.ini": "[pytest]\n", "setup.cfg": "[tool:pytest]\n" }],
    ["setup.cfg", { "tox.ini": "[tox]\n", "setup.cfg": "[tool:pytest]\n" }],
    ["pytest.ini", { "tox.ini": "[tox]\n", "setup.cfg": "[flake8]\n" }],
  ])("go to %s and nowhere else", async (file, files) => {
    const contents = Object.entries((await created({}, files)).contents());
    expect(
      contents
        .filter(([path, text]) => /\.(toml|ini|cfg)$/.test(path) && text.includes("pythonpath"))
        .map(([path]) => path),
    ).toEqual([file]);
  });

  test("in pytest 9's own table stay there, and need pytest 9", async () => {
    const text = (await created({}, pyproject('[tool.pytest]\naddopts = ["-q"]'))).text(
      "pyproject.toml",
    );
    expect(text).toContain('"pytest>=9,<10"');
    expect(text).not.toContain("ini_options");
  });

  test("are not hidden on request", async () => {
    await expect(
      created({ pytestConfig: "pytest.ini" }, { "tox.ini": "[pytest]\n" }),
    ).rejects.toThrow("would hide your settings in tox.ini");
  });

  test("keep the user's markers, and do not narrow what is collected", async () => {
    const text = (
      await created({}, { "pytest.ini": "[pytest]\nmarkers =\n  spark: mine\n", "a/test_a.py": "" })
    ).text("pytest.ini");
    expect(text.match(/^ +spark:.*/gm)).toEqual(["  spark: mine"]);
    expect(text).not.toContain("testpaths");
  });
});

describe("dependencies", () => {
  test("at run time are left alone, and an old Python still locks", async () => {
    const files = pyproject('requires-python = ">=3.9"\ndependencies = ["pyspark>=3.3"]');
    const text = (await created({}, files)).text("pyproject.toml");
    expect(text.startsWith(`${files["pyproject.toml"] ?? ""}\n[dependency-groups]`)).toBe(true);
    expect(text).toContain(`"pyspark>=4.2,<4.3; python_version >= '3.10'"`);
  });

  test("in Poetry's old table are not doubled", async () => {
    const text = (
      await created({}, poetry('python = "^3.9"\n[tool.poetry.dev-dependencies]\nPytest = "^8"'))
    ).text("pyproject.toml");
    expect(text).not.toMatch(/^pytest =|\[project\]/m);
    expect(text).toContain('filelock = { version = ">=3.12", python = ">=3.10" }');
  });

  test("join a requirements file in its own encoding", async () => {
    const original = Buffer.from("\uFEFFpytest==8.3.0\r\n", "utf16le");
    const project = await created({}, { "requirements-dev.txt": original });
    expect(project.read("requirements-dev.txt")?.slice(0, original.length)).toEqual(original);
    expect(project.text("requirements-dev.txt")).toMatch(/^pytest==8.3.0\r\npytest-xdist.*\r\n/);
    expect(project.read("pyproject.toml")).toBeUndefined();
  });

  test("are read from, and join, a file whose lines end in a bare CR", async () => {
    const project = await created({}, { "requirements-dev.txt": "ruff\rpyspark==3.5.1\r" });
    expect(project.open().configured.spark).toBe("3.5");
    expect(Buffer.from(project.read("requirements-dev.txt") ?? "").toString()).toMatch(
      /^ruff\rpyspark==3.5.1\rpytest[^\n]*$/,
    );
  });

  test("stay out of a compiled requirements file", async () => {
    const compiled = "pytest==8.3.0 \\\n    --hash=sha256:00\n";
    expect(
      (await created({}, { "requirements-dev.txt": compiled })).text("requirements-dev.txt"),
    ).toBe(compiled);
  });
});

test("the user's conftest.py and TESTING.md stay, and ours move aside", async () => {
  const project = await created({}, { "conftest.py": "import os\n", "TESTING.md": "mine" });
  expect(project.text("conftest.py")).toMatch(
    /^import os\n\n\n# >>> create-spark-tests >>>\n.*_spark_tests\.attach.*<<<\n$/s,
  );
  expect(project.text("_spark_tests/plugin.py")).toContain("def spark(");
  expect(project.text("TESTING.md")).toBe("mine");
  expect(project.text("_spark_tests/TESTING.md")).toContain("uv run pytest");
});

test.each<[Tree, string]>([
  [
    {
      "tests/conftest.py":
        "import pytest\n\n@pytest.fixture(\n  scope='session')\ndef spark():\n  pass\n",
    },
    "tests/conftest.py:3: Your `spark` fixture hides ours.",
  ],
  [
    {
      "conftest.py": 'pytest_plugins = ["kit.db"]',
      "kit/db.py": '@fixture(name="spark")\ndef make():\n  pass',
    },
    "kit/db.py:1: Your `spark` fixture",
  ],
  [{ "requirements-test.txt": "pytest-spark\n" }, "requirements-test.txt:1: pytest-spark"],
  [
    { "conftest.py": "def pytest_addoption(parser):\n  parser.addoption(\n'--compute')" },
    "ours is --spark-compute",
  ],
  [
    poetry('[tool.poetry.group.dev.dependencies]\npytest = "^6.2"'),
    "has pytest ^6.2, and this setup is made for >=8,<10",
  ],
  [pyproject('[dependency-groups]\ndev = ["pandas"]'), "has pandas without a limit"],
  [{ ...pyproject(""), "uv.lock": lock("pandas", "3.0.1") }, "moves it from the locked 3.0.1"],
  [{ "test_a.py": "", "../../tox.ini": "[pytest]\n" }, "../../tox.ini:1: pytest read this"],
  [{ "setup.py": 'setup(install_requires=[f"pyspark=={V}"])' }, "computes its pin of pyspark"],
  [{ "pyproject.toml": "\uFEFF[project]\n" }, "byte-order mark"],
])("%j gets a notice", async (files, notice) => {
  expect(await notices(files)).toContain(notice);
});

test("a fixture that wraps ours gets no notice", async () => {
  expect(
    await notices({ "tests/conftest.py": "@pytest.fixture\ndef spark(spark):\n  return spark\n" }),
  ).toBe("");
});

test("--spark-conf adds to pytest-spark's settings, and to the config's", async () => {
  const project = await created(
    { sparkConf: { b: "2" } },
    { "pytest.ini": "[pytest]\nspark_options = a: 1\n" },
  );
  expect((await project.create({ sparkConf: { c: "3" } })).options.sparkConf).toEqual({
    a: "1",
    b: "2",
    c: "3",
  });
});
