import { type AST, getStaticTOMLValue } from "toml-eslint-parser";
import { type Json, sameJson, valueAt } from "../json.ts";
import { tomlKey, tomlLiteral } from "../render/literals.ts";
import { type Format, FormatError, isLineList, listItem, type Path, splitList } from "./format.ts";
import {
  appendParagraph,
  insertBelow,
  lineEnd,
  lineEnding,
  lineStart,
  removeLines,
  removeParagraph,
  splice,
} from "./text.ts";
import { parseToml, type TomlDocument } from "./toml-document.ts";

type Brackets = AST.TOMLArray | AST.TOMLInlineTable;

const INDENT = "    ";

function keyAt(text: string, path: Path): TomlDocument["keys"][number] | undefined {
  return parseToml(text).keys.find((key) => sameJson(key.path, path));
}

function headerAt(text: string, path: Path): AST.TOMLTable | undefined {
  const node = parseToml(text).tables.find((table) => sameJson(table.path, path))?.node;
  return node?.type === "TOMLTable" ? node : undefined;
}

function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((key, index) => path[index] === key);
}

function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, offset)))?.[0] ?? "";
}

function members(brackets: Brackets): AST.TOMLNode[] {
  return brackets.type === "TOMLArray" ? brackets.elements : brackets.body;
}

function commaAfter(text: string, node: AST.TOMLNode): AST.Token | AST.Comment | undefined {
  const next = parseToml(text).tokens.find(
    ({ range, type }) => range[0] >= node.range[1] && type !== "Block",
  );
  return next?.value === "," ? next : undefined;
}

/** Adds a last member in the style of the others: on its own line or not, with a final comma or not. */
function addMember(text: string, brackets: Brackets, member: string): string {
  const [open, close] = [brackets.range[0], brackets.range[1] - 1];
  const last = members(brackets).at(-1);
  const closedBelow = lineStart(text, close) > (last?.range[1] ?? open);
  if (!last) {
    return closedBelow
      ? insertBelow(text, open, [`${indentAt(text, open)}${INDENT}${member},`])
      : splice(text, open + 1, open + 1, member);
  }
  const end = last.range[1];
  if (!closedBelow) return splice(text, end, end, `, ${member}`);
  const comma = commaAfter(text, last);
  if (comma && lineStart(text, comma.range[0]) > end) return splice(text, end, end, `, ${member}`);
  const added = insertBelow(text, end, [
    indentAt(text, last.range[0]) + member + (comma ? "," : ""),
  ]);
  return comma ? added : splice(added, end, end, ",");
}

function removeMember(text: string, brackets: Brackets, member: AST.TOMLNode): string {
  const [start, end] = member.range;
  const previous = members(brackets)[members(brackets).indexOf(member) - 1];
  const commaBefore = previous && commaAfter(text, previous)?.range;
  const comma = commaAfter(text, member)?.range;
  const before = text.slice(lineStart(text, start), start);
  if (before.trim() === "" && text.slice(end, lineEnd(text, end)).trim() === (comma ? "," : "")) {
    const removed = removeLines(text, start, end);
    return commaBefore && !comma ? splice(removed, ...commaBefore) : removed;
  }
  if (commaBefore && /^[ \t]*$/.test(text.slice(commaBefore[1], start)))
    return splice(text, commaBefore[0], end);
  if (!comma) return splice(text, start, end);
  return splice(text.slice(0, comma[0]) + text.slice(comma[1]).replace(/^ /, ""), start, end);
}

function addKey(text: string, path: Path, literal: string[]): string {
  const { tables, keys } = parseToml(text);
  const assignment = (tablePath: Path, separator: string): string =>
    `${tomlKey(path.slice(tablePath.length))} = ${literal.join(separator)}`;
  const blocking = keys.find(
    (key) => startsWith(path, key.path) && key.node.value.type !== "TOMLInlineTable",
  );
  if (blocking)
    throw new FormatError(
      blocking.node.loc.start.line,
      `Expected ${tomlKey(blocking.path)} to be a table`,
    );

  const inline = tables.findLast(
    (table) => table.node.type === "TOMLInlineTable" && startsWith(path, table.path),
  );
  if (inline?.node.type === "TOMLInlineTable") {
    return addMember(text, inline.node, assignment(inline.path, lineEnding(text)));
  }
  // A table that dotted keys define may not get a header as well, so ours joins those keys.
  const parent = path.slice(0, -1);
  const neighbour = keys.findLast(
    ({ path: other, table }) =>
      table.node.type !== "TOMLInlineTable" &&
      startsWith(parent, table.path) &&
      startsWith(other, parent),
  );
  const anchor = neighbour?.node ?? headerAt(text, parent)?.key;
  if (!anchor)
    return appendParagraph(text, [`[${tomlKey(parent)}]`, assignment(parent, lineEnding(text))]);
  const line =
    indentAt(text, anchor.range[0]) + assignment(neighbour?.table.path ?? parent, lineEnding(text));
  return insertBelow(text, anchor.range[1], [line]);
}

/** What to put before the closing quote of a pytest list that is written as one string. */
function stringSuffix(text: string, node: AST.TOMLStringValue, path: Path, item: Json): string {
  const suffix = (isLineList(path) ? "\n" : " ") + listItem(path, item);
  if (node.style === "basic") return tomlLiteral(suffix).slice(1, -1);
  if (suffix.includes("'") || (suffix.includes("\n") && !node.multiline)) {
    throw new FormatError(
      node.loc.start.line,
      `Expected ${tomlKey(path)} to be a list, as it needs another item`,
    );
  }
  return suffix.replace("\n", lineEnding(text));
}

export const toml: Format = {
  get: (text, path) => valueAt(parseToml(text).data, path),

  items(text, path) {
    const value = toml.get(text, path) ?? [];
    if (typeof value === "string" && path.includes("pytest")) return splitList(path, value);
    return Array.isArray(value) ? value : undefined;
  },

  declares: (text, path) => keyAt(text, path) !== undefined || headerAt(text, path) !== undefined,

  set(text, path, value) {
    const node = keyAt(text, path)?.node.value;
    return node
      ? splice(text, ...node.range, tomlLiteral(value))
      : addKey(text, path, [tomlLiteral(value)]);
  },

  append(text, path, item) {
    const node = keyAt(text, path)?.node.value;
    if (!node) return addKey(text, path, ["[", `${INDENT}${tomlLiteral(item)},`, "]"]);
    if (node.type === "TOMLArray") return addMember(text, node, tomlLiteral(item));
    if (node.type !== "TOMLValue" || node.kind !== "string") {
      throw new FormatError(node.loc.start.line, `Expected ${tomlKey(path)} to be a list`);
    }
    const close = node.range[1] - (node.multiline ? 3 : 1);
    return splice(text, close, close, stringSuffix(text, node, path, item));
  },

  remove(text, path) {
    const key = keyAt(text, path);
    if (!key) return text;
    if (key.table.node.type === "TOMLInlineTable")
      return removeMember(text, key.table.node, key.node);
    const [start, end] = key.node.range;
    const comment = text.slice(end, lineEnd(text, end)).indexOf("#");
    return comment < 0 ? removeLines(text, start, end) : splice(text, start, end + comment);
  },

  removeItem(text, path, item) {
    const node = keyAt(text, path)?.node.value;
    if (node?.type === "TOMLArray") {
      const element = node.elements.findLast((candidate) =>
        sameJson(getStaticTOMLValue(candidate), item),
      );
      return element ? removeMember(text, node, element) : text;
    }
    if (node?.type !== "TOMLValue" || node.kind !== "string") return text;
    const suffix = stringSuffix(text, node, path, item);
    const start = text.lastIndexOf(suffix, node.range[1] - suffix.length);
    const whole = /^[\s"'\\]/.test(text.slice(start + suffix.length));
    return start > node.range[0] && whole ? splice(text, start, start + suffix.length) : text;
  },

  prune(text, path) {
    const value = keyAt(text, path)?.node.value;
    if (value) return /^\[\s*\]$/.test(text.slice(...value.range)) ? toml.remove(text, path) : text;
    const header = headerAt(text, path);
    if (!header || header.body.length > 0) return text;
    const [start, end] = header.range;
    return text.slice(end, lineEnd(text, end)).trim() === "" ? removeParagraph(text, start) : text;
  },
};
