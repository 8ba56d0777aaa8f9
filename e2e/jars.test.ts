import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Project, tempFolder, writeFiles } from "./harness/index.ts";
import { cachedJars, occurrences, preparedProject } from "./prepared.ts";

const BOTH_WORKERS = `
import pytest

@pytest.mark.parametrize("_", range(2))
def test_delta_is_loaded(spark, _):
    assert spark._jvm.java.lang.Class.forName("io.delta.storage.LogStore")
`;

const PASSWORD = "p@ss/${java.home}";
const LOGIN = `Basic ${btoa(`me:${PASSWORD}`)}`;

let project: Project;
let jars: Record<string, Buffer>;
let requests: string[] = [];
let withheld: string | undefined;

function pom(artifact: string, version: string): string {
  const coordinate = (name: string): string =>
    `<groupId>io.delta</groupId><artifactId>${name}</artifactId><version>${version}</version>`;
  const needs =
    artifact === "delta-storage" ? "" : `<dependency>${coordinate("delta-storage")}</dependency>`;
  return `<project><modelVersion>4.0.0</modelVersion>${coordinate(artifact)}<dependencies>${needs}</dependencies></project>`;
}

/** A Maven mirror on loopback that holds Delta's two jars. */
const mirror = createServer((request, response) => {
  if (request.url?.startsWith("/private/") && request.headers.authorization !== LOGIN) {
    response.writeHead(401, { "WWW-Authenticate": 'Basic realm="Team mirror"' }).end();
    return;
  }
  const [artifact = "", version = "", file = ""] = (request.url ?? "").split("/").slice(-3);
  if (request.method === "GET") requests.push(file);
  const body = file.endsWith(".pom") ? pom(artifact, version) : jars[file];
  const missing = body === undefined || file === withheld;
  response.writeHead(missing ? 404 : 200).end(missing ? undefined : body);
});
const address = (): string => `127.0.0.1:${String((mirror.address() as AddressInfo).port)}/maven`;

beforeAll(async () => {
  project = await preparedProject("3.5", ["--no-examples"]);
  project.write({ "tests/test_jars.py": BOTH_WORKERS });
  jars = cachedJars("delta-spark_2.12");
  await new Promise<void>((resolve) => mirror.listen(0, "127.0.0.1", resolve));
});
afterAll(() => void mirror.close());

test("two cold workers fetch each jar once from a mirror, and later runs fetch nothing", async () => {
  const env = { SPARK_TESTS_CACHE: tempFolder(), SPARK_TESTS_MAVEN_REPO: `http://${address()}` };
  requests = [];
  const { counts, output } = await project.pytest(["-n", "2"], { env });
  expect(counts, output).toEqual({ passed: 2 });
  expect(requests.filter((file) => file.endsWith(".jar")).sort()).toEqual(Object.keys(jars).sort());

  // Without shortcuts, --spark-prepare does no more than provide the jars.
  await project.configure({ shortcuts: false });
  requests = [];
  expect((await project.run("pytest", ["--spark-prepare"], { env })).output).toContain("2 jars");
  expect(requests).toEqual([]);

  const [jar = ""] = readdirSync(env.SPARK_TESTS_CACHE, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".jar"))
    .map((path) => join(env.SPARK_TESTS_CACHE, path));
  const whole = readFileSync(jar);
  truncateSync(jar, 10);
  await project.run("pytest", ["--spark-prepare"], { env });
  expect(readFileSync(jar).equals(whole)).toBe(true);
  await project.configure({ shortcuts: true });
});

test.each([
  [PASSWORD, "2 jars are ready"],
  ["wrong", "Could not download io.delta:delta-spark_2.12"],
])("a mirror that asks for a login is given the password %s", async (password, expected) => {
  const login = `me:${encodeURIComponent(password)}`;
  const env = {
    SPARK_TESTS_CACHE: tempFolder(),
    SPARK_TESTS_MAVEN_REPO: `http://${login}@${address().replace("maven", "private")}`,
  };
  await project.configure({ shortcuts: false });
  const { output } = await project.run("pytest", ["--spark-prepare"], { env });
  await project.configure({ shortcuts: true });
  expect(output).toContain(expected);
});

test("a failed download names the artifact and both ways out, and caches nothing", async () => {
  withheld = Object.keys(jars).find((name) => name.startsWith("delta-storage"));
  const cache = tempFolder();
  const env = {
    SPARK_TESTS_CACHE: cache,
    SPARK_TESTS_MAVEN_REPO: `http://me:hunter2@${address()}`,
  };
  const { code, output } = await project.pytest([], { env });
  withheld = undefined;

  expect(code).toBe(1);
  expect(occurrences(output, "Could not download io.delta:delta-storage:3."), output).toBe(1);
  expect(output).toMatch(/Fix: Set SPARK_TESTS_MAVEN_REPO .* SPARK_TESTS_JARS/);
  expect(output).not.toContain("hunter2");
  expect(readdirSync(join(cache, "jars")).filter((name) => !name.endsWith(".lock"))).toEqual([]);
});

test("a folder of jars that lacks one is refused by name", async () => {
  const folder = tempFolder();
  writeFiles(folder, { "other-1.0.jar": "" });
  const { output } = await project.pytest([], { env: { SPARK_TESTS_JARS: folder } });
  expect(output).toMatch(/SPARK_TESTS_JARS is .*, which has no delta-spark_2.12-3\.[\d.]+jar/);
});
