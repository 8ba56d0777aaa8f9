import { type VariantName, variantNames, withImplied } from "../src/variants/index.ts";

/** Every distinct set of variants, each with what it implies. */
export const variantSets: VariantName[][] = variantNames
  .reduce<VariantName[][]>((sets, name) => [...sets, ...sets.map((set) => [...set, name])], [[]])
  .filter((set) => withImplied(set).length === set.length);

const CONFLICTS: { pair: VariantName[]; reason: RegExp }[] = [
  { pair: ["tecton", "seeknal"], reason: /Seeknal would open your real database/ },
  { pair: ["tecton", "databricks"], reason: /Tecton needs a local JVM/ },
  { pair: ["seeknal", "loom"], reason: /needs delta-spark==3\.2\.0 .* delta-spark>=3\.3\.3/ },
];

/** Why a set must be refused; undefined if it must work. */
export function conflictIn(set: VariantName[]): RegExp | undefined {
  return CONFLICTS.find(({ pair }) => pair.every((name) => set.includes(name)))?.reason;
}

export const workingSets = variantSets.filter((set) => !conflictIn(set));

/** The working sets to which nothing can be added. */
export const largestSets = workingSets.filter(
  (set) => !workingSets.some((other) => other !== set && set.every((name) => other.includes(name))),
);
