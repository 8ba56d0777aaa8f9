import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { check, createProject, Project, pythonFor, tempFolder, tool } from "./harness/index.ts";

let environment: string | undefined;

beforeAll(async () => {
  ({ environment } = await (await createProject(["--spark", "3.5"])).install());
});

async function adopt(files: Record<string, string>, flags: string[] = []): Promise<Project> {
  return Object.assign(await createProject(["--spark", "3.5", ...flags], { files }), {
    environment,
  });
}

test.each([
  ["pytest.ini", "[pytest]\naddopts = --strict-markers\nmarkers = slow: theirs\n"],
  [".pytest.ini", "[pytest]\r\naddopts: --strict-markers\r\nmarkers =\r\n\tslow: theirs"],
  ["pytest.toml", '[pytest]\naddopts = ["--strict-markers"]\nmarkers = ["slow: theirs"]\n'],
  ["pyproject.toml", '[tool.pytest]\naddopts = ["--strict-markers"]\nmarkers = ["slow: theirs"]\n'],
  [
    "pyproject.toml",
    '[tool.pytest.ini_options]\naddopts = "--strict-markers"\nmarkers = "slow: theirs"\npythonpath = "lib"\n',
  ],
  [
    "tox.ini",
    "[pytest]\naddopts = --strict-markers\nmarkers = slow: theirs\n\n[testenv]\ncommands = pytest\n",
  ],
  ["setup.cfg", "[tool:pytest]\naddopts = --strict-markers\nmarkers = slow: theirs\n"],
])("pytest reads both their settings and ours from %s", async (file, text) => {
  const project = await adopt({
    [file]: text,
    "tests/test_settings.py": `import pytest

@pytest.mark.slow
def test_settings(pytestconfig):
    assert pytestconfig.inipath.name == "${file}"
    assert pytestconfig.getini("addopts") == ["--strict-markers"]
    assert pytestconfig.rootpath in pytestconfig.getini("pythonpath")
    assert pytestconfig.getini("markers")[1].startswith("spark: ")
`,
  });
  const { counts, output } = await project.pytest();
  expect(counts, output).toEqual({ passed: 1 });
});

test("a conftest.py with its own plugins and --compute keeps working beside ours", async () => {
  const project = await adopt({
    "conftest.py": `pytest_plugins = "helpers"

def pytest_addoption(parser):
    parser.addoption("--compute", default="cpu")
`,
    "helpers.py": "import pytest\n\n@pytest.fixture\ndef answer():\n    return 42\n",
    "tests/test_both.py": `def test_both(spark, answer, pytestconfig):
    assert spark.range(answer).count() == 42
    assert pytestconfig.getoption("--compute") == "gpu"
`,
  });
  const { counts, output } = await project.pytest(["--compute=gpu", "--spark-compute=local"], {
    cwd: "tests",
  });
  expect(counts, output).toEqual({ passed: 1 });
});

const metadata = '[project]\nname = "shop"\nversion = "1"\ndependencies = ["pyspark>=3.5"]\n';
const backend = (name: string, module: string): string =>
  `[build-system]\nrequires = ["${name}"]\nbuild-backend = "${module}"\n`;
const setuptools = backend("setuptools", "setuptools.build_meta");
const flat = { "shop/__init__.py": "" };

/** The wheel's file names and its metadata. The build runs on a copy, as it leaves files behind. */
async function wheelOf(dir: string): Promise<string> {
  const [copy, out, python] = [tempFolder(), tempFolder(), pythonFor(">=3.10")];
  cpSync(dir, copy, { recursive: true });
  await check(await tool("uv"), ["build", "--wheel", "--python", python, "--out-dir", out], {
    cwd: copy,
  });
  const wheel = join(out, readdirSync(out).find((name) => name.endsWith(".whl")) ?? "");
  const describe =
    "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); print(sorted(z.namelist()), z.read('shop-1.dist-info/METADATA'))";
  return check(python, ["-c", describe, wheel]);
}

test.each<[string, Record<string, string>]>([
  ["setuptools' own discovery", { "pyproject.toml": metadata + setuptools, ...flat }],
  [
    "packages.find",
    { "pyproject.toml": `${metadata}${setuptools}[tool.setuptools.packages.find]\n`, ...flat },
  ],
  [
    "find: in setup.cfg",
    {
      "pyproject.toml": setuptools,
      "setup.cfg": "[metadata]\nname = shop\nversion = 1\n[options]\npackages = find:\n",
      ...flat,
    },
  ],
  [
    "find_packages in setup.py",
    {
      "setup.py":
        'from setuptools import *\nsetup(name="shop", version="1", packages=find_packages())\n',
      ...flat,
    },
  ],
  [
    "find_namespace_packages in setup.py",
    {
      "setup.py":
        'from setuptools import *\nSKIP = ("docs",)\nsetup(name="shop", version="1", packages=find_namespace_packages(exclude=SKIP))\n',
      "docs/conf.py": "",
      ...flat,
    },
  ],
  [
    "Hatch",
    {
      "pyproject.toml": metadata + backend("hatchling", "hatchling.build"),
      "src/shop/__init__.py": "",
    },
  ],
  [
    "Poetry",
    {
      "pyproject.toml": `[tool.poetry]\nname = "shop"\nversion = "1"\n${backend("poetry-core", "poetry.core.masonry.api")}`,
      ...flat,
    },
  ],
])("the wheel of a project built with %s holds what it held before", async (_, files) => {
  const original = new Project(tempFolder());
  original.write(files);
  const before = await wheelOf(original.dir);
  expect(before).toContain("shop/__init__.py");

  const project = await adopt(files, ["--variant", "delta"]);
  expect(await wheelOf(project.dir)).toBe(before);
  const { code, output } = await project.pytest(["--collect-only"]);
  expect(code, output).toBe(0);
});
