import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Entry } from "../src/shared/format.ts";
import { merge, NO_ADDITIONS, withFormat, withoutAdditions } from "../src/shared/merge.ts";
import { SEED } from "./arbitraries.ts";

const PYTEST = ["tool", "pytest", "ini_options"];

const wanted: Record<string, Entry[]> = {
  "pyproject.toml": [
    { path: ["dependency-groups", "dev"], item: "pyspark>=4" },
    { path: ["dependency-groups", "dev"], item: "wrapt" },
    { path: ["tool", "uv", "conflicts"], item: [{ group: "a" }, { group: "b" }] },
    { path: ["tool", "uv", "dependency-groups", "b"], value: { "requires-python": "==3.12.*" } },
    { path: [...PYTEST, "pythonpath"], item: "my src" },
    { path: [...PYTEST, "markers"], item: "spark: uses Spark" },
  ],
  "tox.ini": [
    { path: ["pytest", "pythonpath"], item: "." },
    { path: ["pytest", "pythonpath"], item: "my src" },
    { path: ["pytest", "markers"], item: "spark: uses Spark" },
    { path: ["pytest", "xfail_strict"], value: "true" },
  ],
  ".gitignore": [
    { path: [], item: ".venv/" },
    { path: [], item: "__pycache__/" },
  ],
  "conftest.py": [{ path: [], value: "one = 1\ntwo = 2" }],
};

const list = (item: string) =>
  fc.constantFrom(
    "[]",
    "[ ]",
    "[\n]",
    `[${item}]`,
    `[ ${item} , ]`,
    `[\n\t${item}\n]`,
    `[\n  ${item},  # why ]\n  # "off",\n]`,
    `[ # first\n  ${item} # last\n]`,
    `[${item},\n     "other"]`,
    `[\n  ${item}\n  ,\n]`,
    "[ # nothing yet\n]",
  );

/** One key under a header, as a dotted key or in an inline table. */
function spellings(
  table: string,
  key: string,
  value: fc.Arbitrary<string>,
): fc.Arbitrary<{ top: string; body: string }> {
  return fc.tuple(value, fc.nat(5)).map(([text, style]) => ({
    top: [`${table}.${key} = ${text}\n`, `${table} = { ${key} = ${text} }\n`][style] ?? "",
    body:
      [
        "",
        "",
        `[${table}]\n${key} = ${text}\n`,
        `[ ${table} ] # ours\n  "${key}"=${text} # note\n\n`,
        `[${table}]\n`,
      ][style] ?? "",
  }));
}

const texts: Record<string, fc.Arbitrary<string>> = {
  "pyproject.toml": fc
    .tuple(
      spellings("dependency-groups", "dev", list("'ruff'")),
      spellings("tool.uv", "conflicts", list('[{ extra = "x" }]')),
      fc.oneof(
        spellings(
          PYTEST.join("."),
          "markers",
          fc.oneof(list('"slow"'), fc.constantFrom('"slow"', '"""\nslow\n"""', "'''\nslow'''")),
        ),
        spellings(PYTEST.join("."), "pythonpath", fc.constantFrom('"lib"', '""')),
      ),
      fc.constantFrom(
        "",
        "# the end\n",
        '[[other]]\ntext = """\n[dependency-groups]\n"""\n',
        "[tool.black]\n\n\n",
      ),
    )
    .map(
      ([a, b, c, tail]) =>
        [a, b, c].map(({ top }) => top).join("") +
        [a, b, c].map(({ body }) => body).join("") +
        tail,
    ),
  "tox.ini": fc
    .tuple(
      fc.constantFrom("", "; top\n", "[tox]\nenvlist = py\n\n"),
      fc.shuffledSubarray([
        "addopts = -ra\n  -q\n",
        "markers=\n\tslow\n\n\t# off\n\tfast: x\n",
        "pythonpath : lib  \n",
        "# note\n",
        "\n",
      ]),
      fc.constantFrom("", "[testenv]\nmarkers = other\n"),
      fc.boolean(),
    )
    .map(
      ([top, keys, tail, section]) =>
        top + (section ? `[pytest] # here\n${keys.join("")}` : "") + tail,
    ),
  ".gitignore": fc
    .shuffledSubarray(["*.log\n", "\n", "# .venv/\n", "dist \n"])
    .map((lines) => lines.join("")),
  "conftest.py": fc.constantFrom("", "import os\n", "x = 1\n\n\n"),
};

function isSubsequence(part: string, whole: string): boolean {
  let matched = 0;
  for (const character of whole) if (character === part[matched]) matched++;
  return matched === part.length;
}

describe.each(Object.entries(texts))("merging into any %s", (file, arbitrary) => {
  const entries = wanted[file] ?? [];
  const saved = fc
    .tuple(arbitrary, fc.boolean(), fc.boolean())
    .map(([text, crlf, bare]) =>
      (bare ? text.trimEnd() : text).replaceAll("\n", crlf ? "\r\n" : "\n"),
    );

  test("keeps every character in order, adds each entry, settles at once, and can be undone", () => {
    const property = fc.property(saved, (original) => {
      const { text = "", additions } = merge(file, original, NO_ADDITIONS, entries);
      expect(isSubsequence(original, text)).toBe(true);
      if (original.includes("\r\n")) expect(text).not.toMatch(/(?<!\r)\n/);
      for (const entry of entries) {
        if ("value" in entry)
          expect(withFormat(file, (format) => format.get(text, entry.path))).toEqual(entry.value);
        else
          expect(withFormat(file, (format) => format.items(text, entry.path))).toContainEqual(
            entry.item,
          );
      }
      expect(merge(file, text, additions, entries)).toEqual({ text, additions });
      expect(withoutAdditions(file, text, additions)).toBe(original);
    });
    fc.assert(property, { seed: SEED, numRuns: 400 });
  });
});

test("new items follow the style of the list", () => {
  const original = '[dependency-groups]\ndev = [\n\t"ruff"  # lint\n]\n';
  expect(
    merge("pyproject.toml", original, NO_ADDITIONS, wanted["pyproject.toml"]?.slice(0, 2) ?? [])
      .text,
  ).toBe('[dependency-groups]\ndev = [\n\t"ruff",  # lint\n\t"pyspark>=4",\n\t"wrapt"\n]\n');
});

test("the user's comment beside an entry of ours outlives it", () => {
  const entries = [
    { path: ["t", "list"], item: "a" },
    { path: ["t", "key"], value: 1 },
  ];
  const { text = "", additions } = merge("x.toml", undefined, NO_ADDITIONS, entries);
  const commented = text.replace('"a",', '"a", # why').replace("= 1", "= 1 # how");
  expect(withoutAdditions("x.toml", commented, additions)).toBe(
    "[t]\nlist = [\n    # why\n]\n# how\n",
  );
});

test.each([
  ["pyproject.toml", "[project]\nname = 'a'\nname = 'b'\n", "pyproject.toml:3:"],
  ["pyproject.toml", "a = { b = 1, }\n", "pyproject.toml:1:"],
  [
    "pyproject.toml",
    "\ndependency-groups = 1\n",
    "pyproject.toml:2: Expected dependency-groups to be a table",
  ],
  ["tox.ini", "[pytest]\nmarkers\n", "tox.ini:2: Expected [section] or key = value"],
  ["tox.ini", "[pytest]\na = 1\n[pytest]\n", 'tox.ini:3: "pytest" is given twice'],
])("%s holding %j is reported with its line", (file, text, message) => {
  expect(() => merge(file, text, NO_ADDITIONS, wanted[file] ?? [])).toThrow(message);
});

test.each([
  ["pyproject.toml", "# padding\n".repeat(30_000), "limit of 200,000 characters"],
  ["tox.ini", "# padding\n".repeat(30_000), "limit of 200,000 characters"],
  ["pyproject.toml", `a = ${"[".repeat(50_000)}${"]".repeat(50_000)}`, "Nested too deeply"],
])("%s past a limit is refused", (file, text, message) => {
  expect(() => merge(file, text, NO_ADDITIONS, wanted[file] ?? [])).toThrow(message);
});
