import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { REPO } from "./harness/index.ts";

export const PAGES = [
  "README.md",
  ...readdirSync(join(REPO, "docs")).map((name) => `docs/${name}`),
];

export const read = (page: string): string => readFileSync(join(REPO, page), "utf8");

/** A page's fenced code in one language. */
export function blocks(page: string, language: string): string[] {
  const fenced = new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms");
  return [...read(page).matchAll(fenced)].map(([, code = ""]) => code);
}
