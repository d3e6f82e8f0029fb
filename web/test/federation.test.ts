import { composeServices } from "@apollo/composition";
import { parse } from "graphql";
import { expect, test } from "vitest";
import { graphql, Organization } from "../testing/api.js";
import { serverForFile } from "./server.js";

const server = await serverForFile();

const billing = `
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])
  type Query { invoices: [Invoice!]!, invoicePage: PageInfo }
  type Invoice { id: ID!, approvedBy: User, organization: Organization }
  type User @key(fields: "id", resolvable: false) { id: ID! }
  type Organization @key(fields: "id", resolvable: false) { id: ID! }
  type Team @key(fields: "id") { id: ID!, budget: Int }
  type PageInfo @shareable { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
`;

test("@apollo/composition composes the subgraph with one that refers to its entities", async () => {
  const { _service } = await graphql<{ _service: { sdl: string } }>(server, undefined, "{ _service { sdl } }");

  const { errors, schema } = composeServices([
    { name: "rolecall", typeDefs: parse(_service.sdl) },
    { name: "billing", typeDefs: parse(billing) },
  ]);

  expect(errors?.map((error) => error.message)).toBeUndefined();
  for (const field of ["Team.budget", "Team.members", "Query.can", "Subscription.viewerChanged"]) {
    expect(schema?.elementByCoordinate(field), field).toBeDefined();
  }
});

test("a router's query for entities is guarded", async () => {
  const [red, blue] = [await Organization.create(server, "Red"), await Organization.create(server, "Blue")];
  const query =
    "query ($representations: [_Any!]!) { _entities(representations: $representations) { ... on Team { name } } }";
  const variables = { representations: [{ __typename: "Team", id: red.rootTeamId }] };

  expect(await red.owner.send(query, variables)).toEqual({ _entities: [{ name: "Red" }] });
  await expect(blue.owner.send(query, variables)).rejects.toThrow("NOT_FOUND");
});
