/** What a term or a rule holds. */
export type Value = string | number | boolean;

export function textOf(value: unknown): string {
  return typeof value === "string" ? value : value === null || value === undefined ? "" : JSON.stringify(value);
}

/** What was typed stays text, since the server reads `$2,000,000` as a number. A value that wasn't touched keeps its type. */
export function valueOf(text: string, before: unknown): Value {
  if (before !== null && before !== undefined && textOf(before) === text) return before as Value;
  return text === "true" || text === "false" ? text === "true" : text;
}
