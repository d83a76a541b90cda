/** The server's stable name for an error. Under `strict`, it may also be the code of a warning. */
export type ErrorCode =
  | "UNKNOWN_INDICATOR"
  | "INVALID_EXPRESSION"
  | "INVALID_PARAMETER"
  | "INVALID_REQUEST"
  | "INVALID_DATA"
  | "MISSING_COLUMN"
  | "LENGTH_MISMATCH"
  | "EMPTY_INPUT"
  | "LIMIT_EXCEEDED"
  | "BACKEND_UNAVAILABLE"
  | "UNAUTHENTICATED"
  | "PERMISSION_DENIED"
  | "NOT_FOUND"
  | "HISTORY_LOST"
  | "SLOW_SUBSCRIBER"
  | "OVERLOADED"
  | "UNAVAILABLE"
  | "TIMEOUT"
  | "INTERNAL"
  | (string & {});

export interface Problem {
  code: ErrorCode;
  detail: string;
  field?: string;
  span?: { start: number; end: number };
  retry_after_ms?: number;
}

/** A call failed. The message says what to change. */
export class BarometerError extends Error {
  override readonly name = "BarometerError";
  readonly code: ErrorCode;
  /** The part of the request at fault, such as `indicators[1]`. */
  readonly field?: string;
  /** The characters at fault in that expression. */
  readonly span?: { start: number; end: number };
  /** The milliseconds that the server asked the caller to wait. */
  readonly retryAfter?: number;

  constructor(problem: Problem, options?: ErrorOptions) {
    super(problem.detail, options);
    this.code = problem.code;
    this.field = problem.field;
    this.span = problem.span;
    this.retryAfter = problem.retry_after_ms;
  }
}

export function isTransient(error: BarometerError): boolean {
  return ["OVERLOADED", "UNAVAILABLE", "SLOW_SUBSCRIBER"].includes(error.code);
}
