import type { Change } from "@spark-tests/core/changes";
import { statusOf } from "@spark-tests/core/report";
import { styleText } from "node:util";

type Style = Parameters<typeof styleText>[0];

const STATUS_STYLES = { create: "green", update: "yellow", delete: "red" } as const;

function styled(style: Style, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

export function hasTerminal(): boolean {
  return process.stdin.isTTY && process.stdout.isTTY;
}

export function printChanges(changes: Change[]): void {
  for (const change of changes) {
    const status = statusOf(change);
    console.log(`${styled(STATUS_STYLES[status], status)}  ${change.path}`);
  }
}

export function printNotices(notices: string[]): void {
  for (const notice of notices) console.log(`\n${styled("yellow", "note")}  ${notice}`);
}

export function printSection(title: string, lines: string[] = []): void {
  console.log([`\n${styled("bold", title)}`, ...lines.map((line) => `  ${line}`)].join("\n"));
}
