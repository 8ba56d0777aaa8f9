// What our setup adds around each test's body, over a plain session fixture that cleans nothing.
import type { Project } from "../e2e/harness/index.ts";
import { activated, generated, peer, PLAIN_FIXTURE } from "./projects.ts";
import type { Row } from "./row.ts";
import { timePytest } from "./timing.ts";

async function milliseconds(project: Project): Promise<Record<string, number>> {
  const { output } = await timePytest(project, [], 1500, activated(project));
  return JSON.parse(/^figures: (.*)/m.exec(output)?.[1] ?? "") as Record<string, number>;
}

export async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const spark of ["3.5", "4.2"]) {
    const project = await generated("rollback", ["--spark", spark]);
    const ours = await milliseconds(project);
    const plain = await milliseconds(
      await peer("rollback", project, { "conftest.py": PLAIN_FIXTURE }),
    );
    const cost = (test: string): number => (ours[test] ?? NaN) - (plain[test] ?? NaN);
    const row = (name: string, value: number, unit: string, limit?: number): Row => ({
      name: `Spark ${spark}: ${name}`,
      value,
      unit,
      ...(limit === undefined ? {} : { target: `at most ${String(limit)}`, met: value <= limit }),
    });
    rows.push(
      row("a test that changed nothing", cost("test_unchanged"), "ms", 3),
      row("a test that made a temp view", cost("test_temp_view"), "ms", 10),
      row("a test that never touches Spark", cost("test_plain"), "ms", 0.2),
      row("with 10 seeded tables", cost("test_10_tables"), "ms"),
      row(
        "100 seeded tables against 10",
        cost("test_100_tables") / cost("test_10_tables"),
        "×",
        10,
      ),
    );
  }
  return rows;
}
