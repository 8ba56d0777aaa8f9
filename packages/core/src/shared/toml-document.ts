import { type AST, getStaticTOMLValue, ParseError, parseTOML } from "toml-eslint-parser";
import type { Json } from "../json.ts";
import { FormatError, type Path, refuseHuge } from "./format.ts";

export type Table = AST.TOMLTopLevelTable | AST.TOMLTable | AST.TOMLInlineTable;

export interface TomlDocument {
  data: Json;
  tables: { path: Path; node: Table }[];
  keys: { path: Path; node: AST.TOMLKeyValue; table: { path: Path; node: Table } }[];
  /** Punctuation, values and comments, in the order of the text. */
  tokens: (AST.Token | AST.Comment)[];
}

function index(program: AST.TOMLProgram): TomlDocument {
  const document: TomlDocument = {
    data: getStaticTOMLValue(program) as Json,
    tables: [],
    keys: [],
    tokens: [...program.tokens, ...program.comments].sort(
      (left, right) => left.range[0] - right.range[0],
    ),
  };
  const visit = (table: TomlDocument["tables"][number]): void => {
    document.tables.push(table);
    for (const node of table.node.body) {
      if (node.type === "TOMLTable") {
        visit({ path: node.resolvedKey.map(String), node });
        continue;
      }
      const path = [...table.path, ...getStaticTOMLValue(node.key)];
      document.keys.push({ path, node, table });
      if (node.value.type === "TOMLInlineTable") visit({ path, node: node.value });
    }
  };
  visit({ path: [], node: program.body[0] });
  return document;
}

let latest: { text: string; document: TomlDocument } | undefined;

/** Parses TOML 1.0, which is what Python's tools read. A merge asks many times about one text. */
export function parseToml(text: string): TomlDocument {
  if (latest?.text === text) return latest.document;
  refuseHuge(text);
  try {
    latest = { text, document: index(parseTOML(text, { tomlVersion: "1.0" })) };
    return latest.document;
  } catch (error) {
    if (error instanceof ParseError) throw new FormatError(error.lineNumber, error.message);
    if (error instanceof RangeError) throw new FormatError(1, "Nested too deeply");
    throw error;
  }
}
