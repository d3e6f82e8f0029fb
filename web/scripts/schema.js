import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSchema } from "graphql";

const checkout = join(import.meta.dirname, "..", "..");

/**
 * Returns the text of the files in a folder whose names end so, in the order of their names.
 * @param {string} dir
 * @param {string} ending
 */
export function readAll(dir, ending) {
  const names = readdirSync(dir).filter((name) => name.endsWith(ending));
  return names.sort().map((name) => readFileSync(join(dir, name), "utf8"));
}

/** Builds the API's schema from the checkout's files, as gqlgen does. */
export function loadSchema() {
  return buildSchema([...readAll(checkout, ".graphqls"), ...readAll(join(checkout, "graph"), ".graphqls")].join("\n"));
}
