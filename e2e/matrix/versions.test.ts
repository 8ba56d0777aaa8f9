import { expect, test } from "vitest";
import { createProject } from "../harness/index.ts";

test.each([
  { spark: "3.5", variant: "delta", python: "3.10", pytest: "8" },
  { spark: "3.5", variant: "delta", python: "3.12", pytest: "9" },
  { spark: "4.0", variant: "delta", python: "3.11", pytest: "9" },
  { spark: "4.1", variant: "delta", python: "3.12", pytest: "8" },
  { spark: "4.2", variant: "delta", python: "3.13", pytest: "9" },
  { spark: "4.3", variant: "local", python: "3.12", pytest: "9" },
])(
  "the $variant examples pass on Spark $spark, Python $python and pytest $pytest",
  async ({ spark, variant, python, pytest }) => {
    const project = await createProject(["--variant", variant, "--spark", spark]);
    await project.install({ python, extra: [`pytest==${pytest}.*`] });
    const listed = await project.pytest(["--collect-only", "--quiet"]);
    const examples = listed.output.match(/^tests\/.*::/gm)?.length ?? 0;
    expect(examples).toBeGreaterThan(0);
    project.write({
      "tests/test_versions.py": `import pytest

def test_versions(spark):
    assert spark.version.startswith("${spark}.")
    assert pytest.version_tuple[0] == ${pytest}

def test_parameters(spark):
    assert spark.sql("select :a as a", args={"a": 1}).first().a == 1
`,
    });
    const { counts, output } = await project.pytest(["-n", "2"]);
    expect(counts, output).toEqual({ passed: examples + 2 });
  },
);
