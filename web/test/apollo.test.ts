// Apollo Client as it comes, with none of the SDK.
import { createHash } from "node:crypto";
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache, type TypedDocumentNode } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { relayStylePagination } from "@apollo/client/utilities";
import UploadHttpLink from "apollo-upload-client/UploadHttpLink.mjs";
import { describe, expect, test } from "vitest";
import { Organization } from "../testing/api.js";
import { serverForFile } from "./server.js";

const server = await serverForFile();
const org = await Organization.create(server);
const teamId = org.rootTeamId;

/** Options for any HTTP link, which record each request. */
function recorded(extraHeaders: Record<string, string> = {}) {
  const requests: { method?: string; text: string }[] = [];
  const record: typeof fetch = (url, init) => {
    requests.push({
      method: init?.method,
      text: `${url as string} ${typeof init?.body === "string" ? init.body : ""}`,
    });
    return fetch(url, init);
  };
  const headers = { authorization: `Bearer ${org.owner.session.accessToken}`, ...extraHeaders };
  return { requests, options: { uri: `${server.url}/graphql`, headers, fetch: record } };
}

const clientOf = (link: ApolloLink, cache = new InMemoryCache()) => new ApolloClient({ link, cache });
const can = gql`
  query Can($teamId: ID!, $permission: String!) {
    can(teamId: $teamId, permission: $permission)
  }
`;

describe("HttpLink", () => {
  test("a mutation's answer updates a cached query", async () => {
    const client = clientOf(new HttpLink(recorded().options));
    const variables = { id: await org.team("Old name") };
    const query = gql`
      query ($id: ID) {
        team(id: $id) {
          id
          name
        }
      }
    `;
    await client.query({ query, variables });

    await client.mutate({
      mutation: gql`
        mutation ($id: ID!) {
          updateTeam(input: { teamId: $id, name: "New name" }) {
            id
            name
          }
        }
      `,
      variables,
    });

    expect(client.readQuery({ query, variables })).toMatchObject({ team: { name: "New name" } });
  });

  test("refusals arrive as GraphQL errors, whatever their status", async () => {
    const client = clientOf(new HttpLink({ uri: `${server.url}/graphql` }));
    const refusal = (code: string) => ({ name: "CombinedGraphQLErrors", errors: [{ extensions: { code } }] });

    await expect(
      client.query({
        query: gql`
          {
            viewer {
              user {
                id
              }
            }
          }
        `,
      }),
    ).rejects.toMatchObject(refusal("UNAUTHENTICATED"));
    await expect(
      client.query({
        query: gql`
          {
            nonsense
          }
        `,
      }),
    ).rejects.toMatchObject(refusal("GRAPHQL_VALIDATION_FAILED"));
  });

  test("a denied field leaves the rest of the page", async () => {
    const viewer = await org.member("viewer");
    const client = clientOf(new HttpLink(recorded({ authorization: `Bearer ${viewer.session.accessToken}` }).options));

    const result = await client.query({
      query: gql`
        query ($teamId: ID) {
          team(id: $teamId) {
            id
            activity {
              totalCount
            }
          }
        }
      `,
      variables: { teamId },
      errorPolicy: "all",
    });

    expect(result).toMatchObject({
      data: { team: { id: teamId, activity: null } },
      error: { errors: [{ path: ["team", "activity"], extensions: { code: "FORBIDDEN" } }] },
    });
  });
});

test("BatchHttpLink sends one request, and each operation gets its own answer", async () => {
  const { requests, options } = recorded();
  const client = clientOf(new BatchHttpLink(options));

  const results = await Promise.allSettled([
    client.query({ query: can, variables: { teamId, permission: "team:edit" } }),
    client.query({ query: can, variables: { teamId, permission: "team:nonsense" } }),
    client.query({
      query: gql`
        {
          nonsense
        }
      `,
    }),
    client.query({ query: can, variables: { teamId: crypto.randomUUID(), permission: "team:edit" } }),
  ]);

  expect(requests).toHaveLength(1);
  expect(results).toMatchObject([
    { value: { data: { can: true } } },
    { reason: { errors: [{ extensions: { code: "BAD_USER_INPUT" } }] } },
    { reason: { errors: [{ extensions: { code: "GRAPHQL_VALIDATION_FAILED" } }] } },
    { value: { data: { can: false } } },
  ]);
});

test.for(["POST", "GET"])("persisted queries by %s send the text only once", async (method) => {
  const { requests, options } = recorded();
  const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");
  const persisted = new PersistedQueryLink({ sha256, useGETForHashedQueries: method === "GET" });
  const client = clientOf(persisted.concat(new HttpLink(options)));
  const query = gql`query By${method} { viewer { user { id } } }`;

  await client.query({ query, fetchPolicy: "no-cache" });
  const { data } = await client.query({ query, fetchPolicy: "no-cache" });

  expect(data).toMatchObject({ viewer: { user: { id: org.owner.id } } });
  expect(requests.map((request) => [request.method, request.text.includes("viewer")])).toEqual([
    [method, false],
    ["POST", true],
    [method, false],
  ]);
});

test("relayStylePagination walks a list to its end", async () => {
  interface Page {
    team: { children: { edges: { node: { id: string } }[]; pageInfo: { hasNextPage: boolean; endCursor: string } } };
  }
  const query: TypedDocumentNode<Page, { id: string; after?: string }> = gql`
    query ($id: ID, $after: String) {
      team(id: $id) {
        id
        children(first: 2, after: $after) {
          edges {
            cursor
            node {
              id
            }
          }
          pageInfo {
            hasNextPage
            hasPreviousPage
            startCursor
            endCursor
          }
        }
      }
    }
  `;
  const id = await org.team("Parent");
  const made: string[] = [];
  for (const name of "ABCDE") made.push(await org.team(name, id));
  const cache = new InMemoryCache({ typePolicies: { Team: { fields: { children: relayStylePagination() } } } });
  const client = clientOf(new HttpLink(recorded().options), cache);
  const list = client.watchQuery({ query, variables: { id } });
  const cached = () => client.readQuery({ query, variables: { id } })?.team.children;
  list.subscribe(() => undefined);
  await expect.poll(cached).toBeDefined();

  for (let pages = 1; pages < 3; pages++) await list.fetchMore({ variables: { after: cached()?.pageInfo.endCursor } });

  expect(cached()?.edges.map((edge) => edge.node.id)).toEqual(made);
  expect(cached()?.pageInfo).toMatchObject({ hasNextPage: false, hasPreviousPage: false });
});

describe("apollo-upload-client", () => {
  const mutation = gql`
    mutation ($input: InviteManyInput!) {
      inviteMany(input: $input) {
        email
        roleName
        errorCode
      }
    }
  `;
  const file = new File(["\ufeffemail,role\r\nZoe@Example.com,admin\r\nnot an address,\r\n"], "people.csv", {
    type: "text/csv",
  });
  const variables = { input: { teamId, roleId: org.roleId("viewer"), file } };

  test("uploads a CSV to inviteMany", async () => {
    const client = clientOf(new UploadHttpLink(recorded({ "Apollo-Require-Preflight": "true" }).options));

    const { data } = await client.mutate({ mutation, variables });

    expect(data).toMatchObject({
      inviteMany: [{ email: "zoe@example.com", roleName: "admin", errorCode: null }, { errorCode: "BAD_USER_INPUT" }],
    });
  });

  test("is told which header it lacks", async () => {
    const client = clientOf(new UploadHttpLink(recorded().options));

    await expect(client.mutate({ mutation, variables })).rejects.toThrow(/Apollo-Require-Preflight/i);
  });
});
