/** A user's value as a literal of each language that we write, so that it stays a value. */
import type { Json } from "../json.ts";

/** A double-quoted string that Python and TOML both read, with nothing invisible left in it. */
function quoted(text: string): string {
  return JSON.stringify(text).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => {
    const code = (character.codePointAt(0) ?? 0).toString(16);
    return code.length > 4 ? `\\U${code.padStart(8, "0")}` : `\\u${code.padStart(4, "0")}`;
  });
}

export function pythonLiteral(value: Json): string {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "number") return String(value);
  if (typeof value === "string") return quoted(value);
  if (Array.isArray(value)) return `[${value.map(pythonLiteral).join(", ")}]`;
  const items = Object.entries(value).map(
    ([key, item]) => `${quoted(key)}: ${pythonLiteral(item)}`,
  );
  return `{${items.join(", ")}}`;
}

export function tomlKey(path: readonly string[]): string {
  return path.map((key) => (/^[\w-]+$/.test(key) ? key : quoted(key))).join(".");
}

export function tomlLiteral(value: Json): string {
  if (value === null) throw new TypeError("TOML has no null");
  if (typeof value === "string") return quoted(value);
  if (typeof value !== "object") return String(value);
  if (Array.isArray(value)) return `[${value.map(tomlLiteral).join(", ")}]`;
  const items = Object.entries(value).map(
    ([key, item]) => `${tomlKey([key])} = ${tomlLiteral(item)}`,
  );
  return items.length > 0 ? `{ ${items.join(", ")} }` : "{}";
}

/** One word for a POSIX shell, or for pytest, which splits INI lists by the same rules. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-][\w@%+=:,./#-]*$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`;
}

export function shellCommand(words: readonly string[]): string {
  return words.map(shellWord).join(" ");
}

/** The inverse of `shellCommand`. */
export function shellWords(text: string): string[] {
  const words = text.match(/(?:[^ \t\r\n'"]|'[^']*'|"[^"]*")+/g) ?? [];
  return words.map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));
}
