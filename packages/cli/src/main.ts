#!/usr/bin/env node
import { ExpectedError } from "@spark-tests/core/errors";
import { CommanderError } from "commander";
import { program } from "./program.ts";

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof Error && error.name === "ExitPromptError") {
    console.error("Cancelled.");
    return 1;
  }
  // A system error names the call and the path, which is all that the user can act on.
  if (!(error instanceof ExpectedError || (error instanceof Error && "syscall" in error)))
    throw error;
  console.error(error.message);
  return error instanceof ExpectedError ? error.exitCode : 1;
}

try {
  await program().parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
