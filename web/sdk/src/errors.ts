import { CombinedGraphQLErrors } from "@apollo/client";
import type { GraphQLFormattedError } from "graphql";

/** What each `extensions.code` comes with. */
interface Details {
  UNAUTHENTICATED: { reason?: string };
  FORBIDDEN: { required?: string; currentRole?: string | null; requiredRole?: string | null; reason?: string };
  NOT_FOUND: unknown;
  BAD_USER_INPUT: { field?: string };
  CONFLICT: { reason: string };
  SEAT_LIMIT_REACHED: { limit: number; used: number; upgradeUrl?: string | null };
  RATE_LIMITED: { retryAfter: number };
  UNAVAILABLE: { retryAfter?: number };
  INTERNAL_SERVER_ERROR: { requestId?: string };
  BAD_REQUEST: unknown;
  GRAPHQL_PARSE_FAILED: unknown;
  GRAPHQL_VALIDATION_FAILED: unknown;
  OPERATION_RESOLUTION_FAILURE: unknown;
  PERSISTED_QUERY_NOT_FOUND: unknown;
}

export type ErrorCode = keyof Details;

/** One refusal by the server. Its message is fit to show. Testing `code` reveals the other fields. */
export type RolecallError<Code extends ErrorCode = ErrorCode> = {
  [C in Code]: { code: C; message: string; path?: readonly (string | number)[] } & Details[C];
}[Code];

/** Returns the server's refusals in what Apollo threw or reported. A network failure has none. */
export function errorsOf(error: unknown): RolecallError[] {
  return CombinedGraphQLErrors.is(error) ? error.errors.map(flatten) : [];
}

/** Returns the first refusal with this code. */
export function findError<Code extends ErrorCode>(error: unknown, code: Code): RolecallError<Code> | undefined {
  return errorsOf(error).find((e) => e.code === code) as RolecallError<Code> | undefined;
}

function flatten({ message, path, extensions }: GraphQLFormattedError): RolecallError {
  return { code: "INTERNAL_SERVER_ERROR", ...extensions, message, path };
}
