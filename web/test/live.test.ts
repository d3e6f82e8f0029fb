import { findError, type Answer } from "@rolecall/client";
import { ActivityDocument } from "@rolecall/client/operations";
import { createClient } from "graphql-ws";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import WebSocket from "ws";
import { logIn, Organization } from "../testing/api.js";
import { connect, holdAnswer, spoil } from "./sdk.js";
import { serverForFile } from "./server.js";

const server = await serverForFile();
const org = await Organization.create(server);
const teamId = org.rootTeamId;

describe("graphql-ws, unmodified", () => {
  /** Subscribes, and returns once the server has answered a later query on the same socket. */
  async function subscribe(token: string, query: string) {
    const client = createClient({
      url: `${server.url.replace("http", "ws")}/graphql`,
      webSocketImpl: WebSocket,
      connectionParams: { Authorization: `Bearer ${token}` },
      retryAttempts: 0,
    });
    const events = client.iterate({ query });
    onTestFinished(async () => {
      await events.return?.();
    });
    await client.iterate({ query: "{ __typename }" }).next();
    return events;
  }

  test("viewerChanged reports a new role", async () => {
    const member = await org.member("admin");
    const events = await subscribe(
      member.session.accessToken,
      "subscription { viewerChanged { memberships { nodes { role { name } } } } }",
    );

    await org.setRole(member, "viewer");

    expect((await events.next()).value).toEqual({
      data: { viewerChanged: { memberships: { nodes: [{ role: { name: "viewer" } }] } } },
    });
  });

  test("activity reports events until the reader loses the right", async () => {
    const member = await org.member("admin");
    const events = await subscribe(
      member.session.accessToken,
      `subscription { activity(teamId: "${teamId}") { action } }`,
    );

    await org.team("News");
    expect((await events.next()).value).toEqual({ data: { activity: { action: "team_created" } } });

    await org.setRole(member, "viewer");
    await expect(events.next()).rejects.toMatchObject([{ extensions: { code: "FORBIDDEN" } }]);
  });

  test("a bad token, and the end of the session, close the socket with 4403", async () => {
    await expect(subscribe("nonsense", "subscription { viewerChanged { user { id } } }")).rejects.toMatchObject({
      code: 4403,
    });

    const member = await org.member("viewer");
    const events = await subscribe(member.session.accessToken, "subscription { viewerChanged { user { id } } }");
    // The iterator waits for ever on an error that came before its first next().
    await Promise.all([
      expect(events.next()).rejects.toMatchObject({ code: 4403 }),
      member.send("mutation { logOut }"),
    ]);
  });
});

describe("the SDK", () => {
  function watchEdit(client: ReturnType<typeof connect>["client"]) {
    const answers: Answer[] = [];
    client.watch("team:edit", teamId, (answer) => answers.push(answer));
    return { answers, latest: () => answers.at(-1) };
  }

  /** A WebSocket class whose connections a test can cut, and keep from coming back. */
  function cuttable() {
    const sockets: WebSocket[] = [];
    let down = false;
    class Cuttable extends WebSocket {
      constructor(url: string, protocol: string) {
        super(down ? `${url}/nowhere` : url, protocol);
        sockets.push(this);
      }
    }
    async function during(outage: () => Promise<unknown>) {
      down = true;
      for (const socket of sockets.splice(0)) socket.terminate();
      await outage();
      down = false;
    }
    return { webSocketImpl: Cuttable, during };
  }

  test("reconnects with a fresh token when the server refuses the old one", async () => {
    const { client, network } = connect(server);
    const { session } = await logIn(server, org.owner.email);
    client.session.start({ ...session, accessToken: spoil(session.accessToken) });
    const onOpen = vi.fn();

    client.apollo.subscribe({ query: ActivityDocument, variables: { teamId }, context: { onOpen } }).subscribe();

    await expect.poll(() => onOpen).toHaveBeenCalledOnce();
    expect(network.sent("RefreshSession")).toHaveLength(1);
  });

  test("catches up on a change that came while it was cut off", async () => {
    const member = await org.member("admin");
    const { webSocketImpl, during } = cuttable();
    const { client, network } = connect(server, member, { webSocketImpl });
    const { latest } = watchEdit(client);
    await expect.poll(() => network.sent("Viewer").length > 0 && latest()?.allowed).toBe(true);

    await during(() => org.setRole(member, "viewer"));

    await expect.poll(latest).toEqual({ allowed: false, loading: false });
  });

  test("goes on with activity from its last event", async () => {
    const { webSocketImpl, during } = cuttable();
    const { client } = connect(server, org.owner, { webSocketImpl });
    const targets: unknown[] = [];
    await new Promise<void>((onOpen) => {
      client.apollo
        .subscribe({ query: ActivityDocument, variables: { teamId }, context: { onOpen } })
        .subscribe(({ data }) => targets.push(data?.activity.targetId));
    });
    const made = [await org.team("Before")];
    await expect.poll(() => targets).toEqual(made);

    await during(async () => made.push(await org.team("During")));

    await expect.poll(() => targets).toEqual(made);
  });

  test("outlasts a restart of the server", async () => {
    const member = await org.member("admin");
    const { latest } = watchEdit(connect(server, member).client);
    await expect.poll(() => latest()?.allowed).toBe(true);

    await server.restart();
    await org.setRole(member, "viewer");

    await expect.poll(latest).toEqual({ allowed: false, loading: false });
  });

  test("ignores a late answer from before a change", async () => {
    const member = await org.member("admin");
    const { client, network } = connect(server, member);
    client.follow();
    await expect.poll(() => network.sent("Viewer")).toHaveLength(1);
    const stale = holdAnswer(network, "CanAll");
    const { answers, latest } = watchEdit(client);
    await stale.arrived;
    await org.setRole(member, "viewer");
    await expect.poll(() => latest()?.loading).toBe(false);

    stale.release();
    await client.can("team:view", teamId);

    expect(answers.map((answer) => answer.allowed)).not.toContain(true);
  });

  test("denies while it can't ask, and asks again by itself", async () => {
    const { client, network } = connect(server, org.owner);
    client.follow();
    await expect.poll(() => network.sent("Viewer")).toHaveLength(1);
    network.onAnswer = () => Promise.reject(new Error("offline"));
    const { latest } = watchEdit(client);
    await expect.poll(latest).toMatchObject({ allowed: false, error: { message: "offline" } });

    network.onAnswer = () => undefined;

    await expect.poll(latest).toEqual({ allowed: true, loading: false });
  });

  test("splits more than 1,000 checks", async () => {
    const { client, network } = connect(server, org.owner);
    const answers = new Map<string, Answer>();
    const ids = [...Array.from({ length: 1000 }, () => crypto.randomUUID()), teamId];

    for (const id of ids) client.watch("team:view", id, (answer) => answers.set(id, answer));

    await expect.poll(() => [...answers.values()].some((answer) => answer.loading)).toBe(false);
    expect(ids.filter((id) => answers.get(id)?.allowed)).toEqual([teamId]);
    expect(network.sent("CanAll")[0]?.variables.checks).toHaveLength(1000);
  });

  test("reports a refused subscription as a typed error", async () => {
    const { client } = connect(server, await org.member("viewer"));

    const error = await new Promise((resolve) =>
      client.apollo
        .subscribe({ query: ActivityDocument, variables: { teamId } })
        .subscribe(({ error }) => resolve(error)),
    );

    expect(findError(error, "FORBIDDEN")?.required).toBe("audit:view");
  });
});
