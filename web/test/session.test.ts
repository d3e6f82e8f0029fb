import { errorsOf, findError, memoryStore, type IssuedTokens, type Refresh } from "@rolecall/client";
import {
  CreateOrganizationDocument,
  CreateTeamDocument,
  InviteDocument,
  MembersDocument,
  OrganizationsDocument,
  ViewerDocument,
} from "@rolecall/client/operations";
import { describe, expect, test, vi } from "vitest";
import { graphql, logIn, newAddress, Organization, signUp } from "../testing/api.js";
import { password } from "../testing/server.js";
import { connect, holdAnswer, spoil } from "./sdk.js";
import { serverForFile } from "./server.js";

const server = await serverForFile();
const org = await Organization.create(server);
const failure = (attempt: Promise<unknown>) =>
  attempt.then(
    () => expect.unreachable(),
    (error: unknown) => error,
  );
const many = <T>(ask: () => Promise<T>) => Promise.all(Array.from({ length: 20 }, ask));

test("signs up, logs out and logs in", async () => {
  const { client, store } = connect(server);
  const email = newAddress("ann");

  const { user } = await client.signUp({ email, name: "Ann", password });
  const token = store.get()?.accessToken;
  expect((await client.apollo.query({ query: ViewerDocument })).data?.viewer?.user.id).toBe(user?.id);

  await client.logOut();
  expect(store.get()).toBeNull();
  expect(JSON.stringify(client.apollo.extract())).not.toContain(email);
  await expect(graphql(server, token, "{ viewer { user { id } } }")).rejects.toThrow("SESSION_ENDED");

  expect(await client.logIn(email, password)).toMatchObject({ email });
  expect(client.session.status).toBe("signedIn");
});

describe("refreshing", () => {
  test("a token that has run out is refreshed once, before any request", async () => {
    const { client, network } = connect(server);
    client.session.start({ ...(await logIn(server, org.owner.email)).session, expiresIn: 0 });

    expect(await many(() => client.can("team:edit", org.rootTeamId))).not.toContain(false);

    expect(network.sent("RefreshSession")).toHaveLength(1);
    expect(network.sent("CanAll")).toHaveLength(20);
  });

  test("a refused token is refreshed once, and each request is sent again", async () => {
    const { client, network } = connect(server);
    const { session } = await logIn(server, org.owner.email);
    client.session.start({ ...session, accessToken: spoil(session.accessToken) });

    expect(await many(() => client.can("team:edit", org.rootTeamId))).not.toContain(false);

    expect(network.sent("RefreshSession")).toHaveLength(1);
    expect(network.sent("CanAll")).toHaveLength(40);
  });

  test("a session that ended elsewhere signs the user out, and the request says why", async () => {
    const person = await signUp(server, "Bo");
    const { client } = connect(server, person);
    await person.send("mutation { logOut }");

    const error = await failure(client.apollo.query({ query: ViewerDocument }));

    expect(findError(error, "UNAUTHENTICATED")?.reason).toBe("SESSION_ENDED");
    expect(client.session.status).toBe("signedOut");
  });

  test("a refresh that fails on the network keeps the session", async () => {
    const { client, network } = connect(server);
    client.session.start({ ...(await logIn(server, org.owner.email)).session, expiresIn: 0 });
    network.onAnswer = () => Promise.reject(new Error("offline"));
    await expect(client.can("team:edit", org.rootTeamId)).rejects.toThrow("offline");

    network.onAnswer = () => undefined;

    expect(await client.can("team:edit", org.rootTeamId)).toBe(true);
  });

  test("a refresh under way doesn't undo a sign-out", async () => {
    const { client, network, store } = connect(server);
    client.session.start({ ...(await logIn(server, org.owner.email)).session, expiresIn: 0 });
    const refresh = holdAnswer(network, "RefreshSession");
    const token = client.session.token();
    await refresh.arrived;

    client.session.end();
    refresh.release();

    expect(await token).toBeNull();
    expect(store.get()).toBeNull();
  });

  test("a refused mutation is not sent again for whoever signed in meanwhile", async () => {
    const { client, network } = connect(server);
    const next = await signUp(server, "Next");
    client.session.start({ accessToken: spoil(org.owner.session.accessToken) });
    const refusal = holdAnswer(network, "CreateOrganization");
    const error = failure(
      client.apollo.mutate({ mutation: CreateOrganizationDocument, variables: { input: { name: "Mine" } } }),
    );
    await refusal.arrived;

    client.session.start(next.session);
    refusal.release();

    expect(findError(await error, "UNAUTHENTICATED")).toBeDefined();
    expect(network.sent("CreateOrganization")).toHaveLength(1);
  });

  test("a wrong password is no reason to refresh", async () => {
    const { client, network } = connect(server, org.owner);

    const error = await failure(client.logIn(org.owner.email, "not the password"));

    expect(findError(error, "UNAUTHENTICATED")?.reason).toBe("INVALID_CREDENTIALS");
    expect(network.sent("RefreshSession")).toEqual([]);
    expect(client.session.status).toBe("signedIn");
  });
});

describe("a refresh token that the client can't read", () => {
  test("resumes the session for the first requests", async () => {
    const cookie = (await logIn(server, org.owner.email)).session.refreshToken;
    const refresh = vi.fn<Refresh>(async () => {
      const query = "mutation ($cookie: String!) { refreshSession(refreshToken: $cookie) { accessToken expiresIn } }";
      return (await graphql<{ refreshSession: IssuedTokens }>(server, undefined, query, { cookie })).refreshSession;
    });
    const { client, store } = connect(server, undefined, { refresh, store: memoryStore() });
    expect(client.session.status).toBe("unknown");

    const answers = await many(() => client.apollo.query({ query: ViewerDocument }));

    expect(answers.at(-1)?.data?.viewer?.user.id).toBe(org.owner.id);
    expect(refresh).toHaveBeenCalledExactlyOnceWith(null);
    expect(store.get()?.refreshToken).toBeUndefined();
  });

  test("is tried only once when there is none", async () => {
    const refresh = vi.fn<Refresh>(() => Promise.resolve(null));
    const { client } = connect(server, undefined, { refresh });

    expect([await client.session.token(), await client.session.token()]).toEqual([null, null]);

    expect(refresh).toHaveBeenCalledOnce();
    expect(client.session.status).toBe("signedOut");
  });
});

test("one user's data is not served to the next", async () => {
  const { client } = connect(server, org.owner);
  const next = await signUp(server, "Next");
  const names = async () =>
    (await client.apollo.query({ query: OrganizationsDocument })).data?.organizations.nodes.map((o) => o.name);
  expect(await names()).toEqual(["Acme"]);

  await client.logIn(next.email, password);

  expect(await names()).toEqual([]);
});

test("errors come with their details", async () => {
  const { client } = connect(server, await org.member("viewer"));
  const owner = connect(server, org.owner).client;
  const input = { parentId: org.rootTeamId, name: "" };
  const teams = [{ teamId: org.rootTeamId, roleId: org.roleId("viewer") }];

  const forbidden = await failure(client.apollo.mutate({ mutation: CreateTeamDocument, variables: { input } }));
  const invalid = await failure(owner.apollo.mutate({ mutation: CreateTeamDocument, variables: { input } }));
  const conflict = await failure(
    owner.apollo.mutate({ mutation: InviteDocument, variables: { input: { email: org.owner.email, teams } } }),
  );

  expect(errorsOf(forbidden)).toMatchObject([
    { code: "FORBIDDEN", required: "team:create", currentRole: "viewer", path: ["createTeam"] },
  ]);
  expect(findError(invalid, "BAD_USER_INPUT")?.field).toMatch(/name$/);
  expect(findError(conflict, "CONFLICT")?.reason).toBe("ALREADY_MEMBER");
  expect(findError(conflict, "FORBIDDEN")).toBeUndefined();
  expect(errorsOf(new Error("offline"))).toEqual([]);
});

test("the cache joins pages, and keeps searches apart", async () => {
  const teamId = await org.team("Paged");
  const ids: string[] = [];
  for (const role of ["viewer", "admin", "viewer"]) ids.push((await org.member(role, teamId)).id);
  const { client, network } = connect(server, org.owner);
  const list = client.apollo.watchQuery({ query: MembersDocument, variables: { teamId, first: 2 } });
  let shown: (string | undefined)[] | undefined;
  list.subscribe(({ data }) => (shown = data?.team?.members?.nodes?.map((m) => m.user?.id)));
  await expect.poll(() => shown).toEqual(ids.slice(0, 2));
  const after = list.getCurrentResult().data?.team?.members?.pageInfo?.endCursor;

  await Promise.all([list.fetchMore({ variables: { after } }), list.fetchMore({ variables: { after } })]);
  const search = await client.apollo.query({
    query: MembersDocument,
    variables: { teamId, first: 2, search: "admin" },
  });

  await expect.poll(() => shown).toEqual(ids);
  expect(list.getCurrentResult().data?.team?.members?.pageInfo?.hasNextPage).toBe(false);
  expect(search.data?.team?.members?.nodes.map((m) => m.user.id)).toEqual([ids[1]]);
  expect(network.sent("Members").filter(({ variables }) => !variables.after)).toHaveLength(2);

  await list.refetch();
  await expect.poll(() => shown).toEqual(ids.slice(0, 2));
});
