import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isExecutableDefinitionNode, Kind, parse, validate, type DocumentNode } from "graphql";
import { expect, test } from "vitest";
import { loadSchema } from "../scripts/schema.js";
import { graphql, logIn, Organization } from "../testing/api.js";
import { checkout } from "../testing/binary.js";
import { serverForFile } from "./server.js";

const schema = loadSchema();
const pages = [
  "README.md",
  ...readdirSync(join(checkout, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

function examplesOf(page: string): string[] {
  const blocks = readFileSync(join(checkout, page), "utf8").matchAll(/^ *```graphql\n(.*?)^ *```$/gms);
  return [...blocks].map((block) => block[1] ?? "");
}

/** An example may list several operations without names, or be a piece of schema, which is only parsed. */
function mistakesIn(example: string): string[] {
  const definitions = parse(example).definitions.filter(isExecutableDefinitionNode);
  const documents = definitions.some(({ kind }) => kind === Kind.FRAGMENT_DEFINITION)
    ? [definitions]
    : definitions.map((one) => [one]);
  return documents
    .flatMap((definitions) => validate(schema, { kind: Kind.DOCUMENT, definitions } satisfies DocumentNode))
    .map((error) => error.message);
}

test.for(pages.filter((page) => examplesOf(page).length > 0))("the examples in %s fit the schema", (page) => {
  expect(examplesOf(page).flatMap(mistakesIn)).toEqual([]);
});

test("an example that doesn't fit is caught", () => {
  expect(mistakesIn("{ viewer { user { id } } } { viewer { nonsense } }")).toEqual([
    expect.stringContaining("nonsense"),
  ]);
});

const server = await serverForFile();
const org = await Organization.create(server);
const member = await org.member("viewer");
const values: Record<string, string> = { organizationId: org.id, teamId: org.rootTeamId, userId: member.id };

/** Gives an example the values of the variables that it declares. */
const variablesOf = (example: string) =>
  Object.fromEntries(Object.entries(values).filter(([name]) => example.includes(`$${name}:`)));

test("the front-end guide's examples run", async () => {
  const answers = [];
  for (const example of examplesOf("docs/frontend.md"))
    answers.push(await org.owner.send(example, variablesOf(example)));

  expect(answers).toMatchObject([
    { team: { viewerPermissions: expect.arrayContaining(["team:edit"]) as unknown } },
    {
      team: {
        members: {
          nodes: [{ role: { name: "owner" } }, { role: { name: "viewer" } }],
          pageInfo: { hasNextPage: false },
        },
      },
    },
  ]);
});

test("the backend guide's examples run", async () => {
  const [createKey = "", ...questions] = examplesOf("docs/backend.md").filter(
    (example) => !example.includes("directive @"),
  );
  const { createServerKey } = await (await logIn(server)).send<{ createServerKey: { secret: string } }>(createKey);

  const answers = await Promise.all(
    questions.map((example) => graphql(server, createServerKey.secret, example, variablesOf(example))),
  );

  expect(answers).toMatchObject([
    { can: false, canAll: [true, false] },
    { teamsWith: { nodes: [{ id: org.rootTeamId }] } },
  ]);
});
