import { decodeXML } from "entities";
import { XMLParser } from "fast-xml-parser";
import { existsSync, readFileSync } from "node:fs";

export type TestOutcome = "passed" | "failed" | "error" | "skipped";

export interface TestResult {
  /** The dotted module, and class if any. */
  module: string;
  name: string;
  outcome: TestOutcome;
  /** The reason of a failure, an error or a skip. */
  message: string;
  seconds: number;
}

type Detail = { message?: string }[];

interface Report {
  testsuites: {
    testsuite: {
      testcase?: {
        classname: string;
        name: string;
        time: string;
        failure?: Detail;
        error?: Detail;
        skipped?: Detail;
      }[];
    };
  };
}

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "",
  processEntities: false,
  attributeValueProcessor: (_name, value) => decodeXML(value),

  isArray: (name, _path, _leaf, isAttribute) =>
    !isAttribute && ["testcase", "failure", "error", "skipped"].includes(name),
});

/** The tests in a JUnit report; none if pytest stopped before it wrote one. */
export function readJunit(path: string): TestResult[] {
  if (!existsSync(path)) return [];
  const { testcase = [] } = (parser.parse(readFileSync(path, "utf8")) as Report).testsuites
    .testsuite;
  return testcase.map(({ classname, name, time, failure, error, skipped }) => ({
    module: classname,
    name,
    outcome: failure ? "failed" : error ? "error" : skipped ? "skipped" : "passed",
    message: (failure ?? error ?? skipped)?.[0]?.message ?? "",
    seconds: Number(time),
  }));
}
