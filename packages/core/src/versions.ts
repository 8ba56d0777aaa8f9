/** Version constraints of PEP 440 and Poetry, reduced to the interval that they span. */

interface Bound {
  version: number[];
  inclusive: boolean;
}

export interface Range {
  lower?: Bound;
  upper?: Bound;
}

function compare(left: number[], right: number[]): number {
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const difference = (left[index] ?? 0) - (right[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

/** From `version` up to the next change of its first `fixed` parts. */
function series(version: number[], fixed: number): Range {
  const next = version
    .slice(0, fixed)
    .map((part, index) => (index === fixed - 1 ? part + 1 : part));
  return { lower: { version, inclusive: true }, upper: { version: next, inclusive: false } };
}

function clause(operator: string, version: number[], wildcard: boolean): Range {
  const bound = { version, inclusive: operator !== "<" && operator !== ">" };
  if (operator === "!=") return {};
  if (operator.startsWith(">")) return { lower: bound };
  if (operator.startsWith("<")) return { upper: bound };
  if (operator === "~=") return series(version, Math.max(version.length - 1, 1));
  if (operator === "~") return series(version, Math.min(version.length, 2));
  if (operator === "^") return series(version, version.findIndex(Boolean) + 1 || version.length);
  return wildcard ? series(version, version.length) : { lower: bound, upper: bound };
}

const CLAUSE = /(===?|~=|!=|[<>]=?|[~^]|)\s*v?(\d+(?:\.\d+)*)(\.\*)?[\w.+-]*/g;

export function parseRange(constraint: string): Range {
  const alternatives = constraint
    .split(/\|+/)
    .map((alternative) =>
      intersect(
        ...[...alternative.matchAll(CLAUSE)].map(([, operator = "", version = "", wildcard]) =>
          clause(operator, version.split(".").map(Number), wildcard !== undefined),
        ),
      ),
    );
  return { lower: alternatives[0]?.lower, upper: alternatives.at(-1)?.upper };
}

function tighter(
  left: Bound | undefined,
  right: Bound | undefined,
  sign: 1 | -1,
): Bound | undefined {
  if (!left || !right) return left ?? right;
  const order = compare(left.version, right.version) * sign;
  return order > 0 || (order === 0 && (!left.inclusive || right.inclusive)) ? left : right;
}

export function intersect(...ranges: Range[]): Range {
  return ranges.reduce<Range>(
    (all, range) => ({
      lower: tighter(all.lower, range.lower, 1),
      upper: tighter(all.upper, range.upper, -1),
    }),
    {},
  );
}

export function isEmpty({ lower, upper }: Range): boolean {
  if (!lower || !upper) return false;
  const order = compare(lower.version, upper.version);
  return order > 0 || (order === 0 && !(lower.inclusive && upper.inclusive));
}

export function formatRange({ lower, upper }: Range): string {
  if (lower && upper && compare(lower.version, upper.version) === 0)
    return `==${lower.version.join(".")}`;
  const format = (sign: string, bound?: Bound): string[] =>
    bound ? [`${sign}${bound.inclusive ? "=" : ""}${bound.version.join(".")}`] : [];
  return [...format(">", lower), ...format("<", upper)].join(",");
}

/** Whether some version meets all the constraints. */
export function overlaps(...constraints: string[]): boolean {
  return !isEmpty(intersect(...constraints.map(parseRange)));
}

/** Whether every version that meets `inner` also meets `outer`. */
export function within(inner: string, outer: string): boolean {
  const range = parseRange(inner);
  return formatRange(intersect(range, parseRange(outer))) === formatRange(range);
}

/** The normalised name and the version constraint of a PEP 508 requirement. */
export function parseRequirement(text: string): { name: string; version: string } | undefined {
  const match = /^([A-Za-z0-9][\w.-]*)\s*(?:\[[^\]]*\])?\s*($|[(<>=!~;@#\\].*)/s.exec(text.trim());
  if (!match) return undefined;
  const [, name = "", rest = ""] = match;
  const version = rest.replace(/([;@#\\]|\s--).*/s, "").replace(/[()\s]/g, "");
  return { name: normaliseName(name), version };
}

export function normaliseName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, "-");
}
