import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  buildClientSchema,
  buildSchema,
  DangerousChangeType,
  findBreakingChanges,
  findDangerousChanges,
  getIntrospectionQuery,
  type GraphQLSchema,
  type IntrospectionQuery,
} from "graphql";
import { expect, test } from "vitest";
import { graphql } from "../testing/api.js";
import { checkout } from "../testing/binary.js";
import { serverForFile } from "./server.js";

const server = await serverForFile();
const served = buildClientSchema(await graphql<IntrospectionQuery>(server, undefined, getIntrospectionQuery()));
const released = readFileSync(join(checkout, "graph", "released.graphql"), "utf8");

/** A new default changes what an unchanged operation does, so it counts too. */
function breakages(before: GraphQLSchema, after: GraphQLSchema): string[] {
  const defaults = findDangerousChanges(before, after).filter(
    ({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE,
  );
  return [...findBreakingChanges(before, after), ...defaults].map((change) => change.description);
}

test("what worked against the released schema still works", () => {
  expect(breakages(buildSchema(released), served), "Deprecate the old, and add the new beside it").toEqual([]);
});

test.for([
  ["a field that is gone", "type Team {", "type Team { colour: String", "Team.colour was removed"],
  ["a field that became nullable", "  parent: Team\n", "  parent: Team!\n", "Team.parent changed type"],
  ["an input field that is gone", "  deny: [String!]\n", "  deny: [String!]\n  gone: ID\n", "gone was removed"],
  ["an enum value that is gone", "enum Privilege {", "enum Privilege { ALL", "ALL was removed"],
  ["another default", "first: Int = 50", "first: Int = 49", "has changed defaultValue"],
] as const)("the check catches %s", ([, text, replacement, report]) => {
  const otherRelease = buildSchema(released.replace(text, replacement));

  expect(breakages(otherRelease, served)).toContainEqual(expect.stringContaining(report));
});
