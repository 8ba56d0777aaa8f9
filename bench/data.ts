import { readFileSync } from "node:fs";
import { createProject } from "../e2e/harness/index.ts";
import type { Row } from "./row.ts";

interface Load {
  rows: number;
  bytes: number;
  seconds: number;
  peakBytes: number;
}

/** The cost of a row in the large file over that in the small one: 1 is linear, 8 quadratic. */
const MAX_GROWTH = 1.5;

function growth(name: string, small: Load, large: Load, cost: "seconds" | "peakBytes"): Row {
  const value = large[cost] / large.rows / (small[cost] / small.rows);
  return {
    name: `${name} per row, ${String(large.rows)} rows over ${String(small.rows)}`,
    value,
    unit: "x",
    target: `at most ${String(MAX_GROWTH)}`,
    met: value <= MAX_GROWTH,
  };
}

export async function measure(): Promise<Row[]> {
  const project = await createProject();
  await project.install();
  project.write({
    "tests/test_growth.py": readFileSync(new URL("suites/data/test_growth.py", import.meta.url)),
  });
  const result = await project.pytest(["tests/test_growth.py"]);
  if (result.counts.passed !== 1) {
    throw new Error(`Measuring load_fixture failed: ${JSON.stringify(result.tests)}`);
  }
  const figures = JSON.parse(project.read("growth.json")) as Record<
    string,
    { small: Load; large: Load }
  >;
  return Object.entries(figures).flatMap(([format, { small, large }]) => {
    const name = `load_fixture ${format}:`;
    return [
      growth(`${name} time`, small, large, "seconds"),
      growth(`${name} memory`, small, large, "peakBytes"),
      { name: `${name} speed`, value: large.rows / large.seconds, unit: "rows/s" },
      {
        name: `${name} peak memory over file size`,
        value: large.peakBytes / large.bytes,
        unit: "x",
      },
    ];
  });
}
