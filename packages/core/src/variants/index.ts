import { databricks } from "./databricks.ts";
import { delta } from "./delta.ts";
import { local } from "./local.ts";
import { loom } from "./loom.ts";
import { sail } from "./sail.ts";
import { seeknal } from "./seeknal.ts";
import { tecton } from "./tecton.ts";

/** Every variant, in the order in which their contributions appear. */
export const variants = { local, delta, databricks, tecton, seeknal, loom, sail };

export type VariantName = keyof typeof variants;

export const variantNames = Object.keys(variants) as VariantName[];

/** The chosen variants with `local` and all that they imply, in the order above. */
export function withImplied(chosen: readonly VariantName[]): VariantName[] {
  const all = new Set<VariantName>(["local", ...chosen]);
  for (const name of all) variants[name].implies?.forEach((implied) => all.add(implied));
  return variantNames.filter((name) => all.has(name));
}
