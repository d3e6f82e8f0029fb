import type { Comparison } from "../operations/generated.js";

export const comparisons: Record<Comparison, string> = {
  EQ: "is",
  NE: "is not",
  CONTAINS: "contains",
  LT: "is less than",
  LTE: "is at most",
  GT: "is more than",
  GTE: "is at least",
  IS_SET: "is set",
  IS_EMPTY: "is empty",
};

export function takesValue(op: Comparison): boolean {
  return op !== "IS_SET" && op !== "IS_EMPTY";
}
