import { closest, distance } from "fastest-levenshtein";
import type * as z from "zod";
import { UsageError } from "../errors.ts";
import { optionInfos } from "./describe.ts";
import { type Options, optionsSchema } from "./schema.ts";

/** Says where a value came from: a flag, or a file, line and key. */
export type Locate = (path: PropertyKey[]) => string;

const EXPECTED: Record<string, string> = {
  string: "text in double quotes",
  boolean: "true or false, without quotes",
  array: "a list in square brackets",
};

/** " Did you mean ...?" when one of the choices is close to the word. */
export function suggestion(word: string, choices: readonly string[]): string {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, "");
  const wanted = plain(word.slice(0, 100));
  const nearest = closest(wanted, choices.map(plain));
  const choice = choices.find((candidate) => plain(candidate) === nearest);
  if (choice === undefined) return "";
  const near =
    distance(wanted, nearest) <= Math.max(1, nearest.length / 3) || wanted.startsWith(nearest);
  return near ? ` Did you mean "${choice}"?` : "";
}

function explain(issue: z.core.$ZodIssue, locate: Locate): string[] {
  if (issue.code === "unrecognized_keys") {
    const keys = optionInfos.map(({ key }) => key);
    return issue.keys.map(
      (key) =>
        `${locate([key])}: unknown option.${suggestion(key, keys) || ` The options are ${keys.join(", ")}.`}`,
    );
  }
  const shown = JSON.stringify(issue.input ?? null);
  const start = `${locate(issue.path)}: ${shown.length > 80 ? `${shown.slice(0, 80)}...` : shown} is not valid.`;
  if (issue.code === "invalid_value") {
    const choices = issue.values.map(String);
    const word =
      typeof issue.input === "number" ? issue.input.toFixed(1) : shown.replaceAll('"', "");
    return [
      `${start}${suggestion(word, choices)} Choose from ${choices.map((choice) => `"${choice}"`).join(", ")}.`,
    ];
  }
  const expected = issue.code === "invalid_type" ? EXPECTED[issue.expected] : undefined;
  return [`${start} ${expected ? `Give ${expected}.` : issue.message}`];
}

/** Checks the options that were given, and fills in no default. */
export function validateOptions(given: Record<string, unknown>, locate: Locate): Partial<Options> {
  const result = optionsSchema.safeParse(given, { reportInput: true });
  if (!result.success) {
    throw new UsageError(
      result.error.issues
        .flatMap((issue) => explain(issue, locate))
        .slice(0, 20)
        .join("\n"),
    );
  }
  return Object.fromEntries(
    Object.entries(result.data).filter(([key]) => given[key] !== undefined),
  );
}
