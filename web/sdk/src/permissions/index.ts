import type { Permission as BuiltIn } from "./generated.js";

/** The file that `rolecall codegen typescript` writes adds your server's codes here. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- It exists to be augmented.
export interface Register {}

/** A code of the catalogue: the registered ones, or else the built-in ones. */
export type Permission = Register extends { permission: infer Own extends string } ? Own : BuiltIn;
