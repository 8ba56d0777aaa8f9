// Whether a long suite slows down or grows.
import { generated } from "./projects.ts";
import type { Row } from "./row.ts";
import { timePytest, type Timing } from "./timing.ts";

export async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const spark of ["3.5", "4.2"]) {
    const project = await generated("endurance", ["--spark", spark]);
    const time = (count: number): Promise<Timing> =>
      timePytest(project, [], count, { TEST_COUNT: String(count) });
    const [start, short, long] = [await time(1), await time(200), await time(2000)];
    const each = (long.seconds - start.seconds) / 1999 / ((short.seconds - start.seconds) / 199);
    const growth = long.megabytes / short.megabytes;
    rows.push(
      {
        name: `Spark ${spark}: time a test, 2,000 against 200`,
        value: each,
        unit: "×",
        target: "at most 1",
        met: each <= 1,
      },
      {
        name: `Spark ${spark}: peak memory, 2,000 against 200`,
        value: growth,
        unit: "×",
        target: "at most 1.25",
        met: growth <= 1.25,
      },
      {
        name: `Spark ${spark}: peak memory of 2,000 tests`,
        value: long.megabytes,
        unit: "MB",
        target: "under 1024",
        met: long.megabytes < 1024,
      },
    );
  }
  return rows;
}
