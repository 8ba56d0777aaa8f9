/** The one thing that we edit in setup.py: the `exclude` list of `find_namespace_packages()`. */
import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/python";
import { pythonLiteral } from "../render/literals.ts";
import { type Format, refuseHuge } from "./format.ts";
import { lineEnding, lineStart, splice } from "./text.ts";

const FINDER = "find_namespace_packages";
const PARAMETERS = ["where", "exclude", "include"];
export const EXCLUDE_PATH = [FINDER, "exclude"];

/** One argument or list item: `value`, `name=value` or `*value`. */
interface Element {
  from: number;
  to: number;
  /** The keyword, or the stars. */
  label: string | undefined;
  value: SyntaxNode;
}

interface Call {
  brackets: SyntaxNode;
  exclude: Element | undefined;
  editable: boolean;
}

function elementsOf(text: string, brackets: SyntaxNode): Element[] {
  const elements: Element[] = [];
  let first: SyntaxNode | undefined;
  for (let node = brackets.firstChild?.nextSibling; node?.nextSibling; node = node.nextSibling) {
    if (node.name === "Comment") continue;
    if (node.name === ",") {
      first = undefined;
      continue;
    }
    if (first) elements.pop();
    const label = first && text.slice(first.from, first.to);
    first ??= node;
    elements.push({ from: first.from, to: node.to, label, value: node });
  }
  return elements;
}

function stringIn(text: string, { value }: Element): string | undefined {
  return /^(["'])([^"'\\]*)\1$/.exec(text.slice(value.from, value.to))?.[2];
}

function isList(text: string, { value }: Element): boolean {
  return (
    value.name === "ArrayExpression" ||
    (value.name === "TupleExpression" && elementsOf(text, value).length > 0)
  );
}

function hasError(node: SyntaxNode): boolean {
  for (const cursor = node.toTree().cursor(); cursor.next();) if (cursor.type.isError) return true;
  return false;
}

/** Whether the call's own words show that it cannot find a folder of ours. */
function looksElsewhere(text: string, where?: Element, include?: Element): boolean {
  const folder = where && stringIn(text, where);
  if (folder !== undefined && !/^(\.\/?)?$/.test(folder)) return true;
  if (!include || !isList(text, include)) return false;
  return elementsOf(text, include.value).every((item) =>
    /^[a-z]/i.test(stringIn(text, item) ?? ""),
  );
}

/** The first call that searches the project's root. */
function findCall(text: string): Call | undefined {
  if (!text.includes(FINDER)) return undefined;
  refuseHuge(text);
  for (const cursor = parser.parse(text).cursor(); cursor.next();) {
    const callee = cursor.name === "ArgList" ? cursor.node.prevSibling : null;
    if (!callee || text.slice(callee.from, callee.to).split(".").at(-1) !== FINDER) continue;
    const brackets = cursor.node;
    const given = elementsOf(text, brackets);
    const [where, exclude, include] = PARAMETERS.map((name, position) =>
      given.find(({ label }, index) => label === name || (!label && index === position)),
    );
    if (looksElsewhere(text, where, include)) continue;
    // A star binds more tightly than `or` and `if`, and unpacked arguments may hold an `exclude`.
    const loose = /^(Binary|Conditional)Expression$/.test(exclude?.value.name ?? "");
    const sum = exclude?.value.getChild("ArithOp") != null;
    const unpacked = given.some(({ label }) => label?.startsWith("*"));
    return { brackets, exclude, editable: (!loose || sum) && !unpacked && !hasError(brackets) };
  }
  return undefined;
}

/** Adds an element after the last, on a line of its own if that one has. */
function appendElement(text: string, brackets: SyntaxNode, code: string): string {
  const last = elementsOf(text, brackets).at(-1);
  if (!last) return splice(text, brackets.from + 1, brackets.from + 1, code);
  const before = text.slice(lineStart(text, last.from), last.from);
  const gap = before.trim() === "" ? lineEnding(text) + before : " ";
  return splice(text, last.to, last.to, `,${gap}${code}`);
}

function removeElement(text: string, brackets: SyntaxNode, { from, to }: Element): string {
  const previous = elementsOf(text, brackets).findLast((other) => other.to <= from);
  if (previous && text.slice(previous.to, from).trim() === ",")
    return splice(text, previous.to, to);
  return text.slice(0, from) + text.slice(to).replace(/^\s*, */, "");
}

function excludeList(text: string): SyntaxNode | undefined {
  const exclude = findCall(text)?.exclude;
  return exclude && isList(text, exclude) ? exclude.value : undefined;
}

/** Whether setup.py would find our folders, and whether we can tell it not to. */
export function namespaceSearch(text: string): "none" | "editable" | "opaque" {
  const call = findCall(text);
  if (!call) return "none";
  return call.editable ? "editable" : "opaque";
}

export const setupPy: Format = {
  // The file has no values of ours, only list items.
  get: () => undefined,
  set: (text) => text,
  remove: (text) => text,

  items(text) {
    if (!findCall(text)?.editable) return undefined;
    const list = excludeList(text);
    return list ? elementsOf(text, list).flatMap((item) => stringIn(text, item) ?? []) : [];
  },

  declares: (text, path) => path.length < EXCLUDE_PATH.length || excludeList(text) !== undefined,

  append(text, _path, item) {
    const call = findCall(text);
    if (!call) return text;
    const code = pythonLiteral(item);
    if (!call.exclude) return appendElement(text, call.brackets, `exclude=[${code}]`);
    const { value } = call.exclude;
    if (isList(text, call.exclude)) return appendElement(text, value, code);
    return splice(text, value.from, value.to, `[*${text.slice(value.from, value.to)}, ${code}]`);
  },

  removeItem(text, _path, item) {
    const list = excludeList(text);
    const ours = list && elementsOf(text, list).find((each) => stringIn(text, each) === item);
    return ours ? removeElement(text, list, ours) : text;
  },

  prune(text) {
    const call = findCall(text);
    if (!call?.exclude || !isList(text, call.exclude)) return text;
    const { value } = call.exclude;
    const [only, ...others] = elementsOf(text, value);
    if (!only) return removeElement(text, call.brackets, call.exclude);
    if (only.label !== "*" || others.length > 0) return text;
    return splice(text, value.from, value.to, text.slice(only.value.from, only.value.to));
  },
};
