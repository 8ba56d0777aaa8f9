import type { Variant } from "./variant.ts";

export const sail: Variant = {
  summary: "a quick first pass on Sail, with no Java",
  requirements: () => [{ name: "pysail", version: "~=0.7.2" }],
};
