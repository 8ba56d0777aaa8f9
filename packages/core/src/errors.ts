/** A failure that the user can fix. It is shown as its message alone, with no stack trace. */
export class ExpectedError extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2,
  ) {
    super(message);
  }
}

/** A bad option, config or project file. */
export class UsageError extends ExpectedError {
  constructor(message: string) {
    super(message, 2);
  }
}

/** Drift, a conflict or a failed run. */
export class RunError extends ExpectedError {
  constructor(message: string) {
    super(message, 1);
  }
}
