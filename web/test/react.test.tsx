// @vitest-environment jsdom
import { useQuery } from "@apollo/client/react";
import { localStore, type Permission, type Rolecall } from "@rolecall/client";
import { TeamsDocument } from "@rolecall/client/operations";
import { Can, RolecallProvider, useCan, useCheck, useViewer } from "@rolecall/client/react";
import { cleanup, configure, render, screen } from "@testing-library/react";
import { StrictMode, type ReactNode } from "react";
import { afterEach, expect, test } from "vitest";
import { Organization } from "../testing/api.js";
import { password } from "../testing/server.js";
import { connect } from "./sdk.js";
import { serverForFile } from "./server.js";

const server = await serverForFile();
const org = await Organization.create(server);
const teamId = org.rootTeamId;

configure({ asyncUtilTimeout: 20_000 });
afterEach(cleanup);

function show(client: Rolecall, page: ReactNode) {
  render(
    <StrictMode>
      <RolecallProvider client={client}>{page}</RolecallProvider>
    </StrictMode>,
  );
}

function Greeting() {
  const { viewer, loading } = useViewer();
  if (loading) return <p>Loading</p>;
  return (
    <p>{viewer ? `${viewer.user.name} is ${viewer.memberships.nodes[0]?.role.name ?? "nothing"}` : "Signed out"}</p>
  );
}

function Verdict({ permission, team = teamId }: { permission: Permission; team?: string }) {
  const { allowed, loading, error } = useCheck(permission, team);
  return <p>{loading ? "…" : `${permission}: ${error ? "failed" : String(allowed)}`}</p>;
}

const editButton = (
  <Can permission="team:edit" teamId={teamId} fallback={<p>Read only</p>} pending={<p>Asking</p>}>
    <button>Edit</button>
  </Can>
);

test("a page's checks share one request, and equal checks one entry", async () => {
  const { client, network } = connect(server, await org.member("viewer"));

  show(
    client,
    <>
      <Verdict permission="team:view" />
      <Verdict permission="team:edit" />
      <Verdict permission="role:manage" />
      {editButton}
    </>,
  );

  expect(screen.queryByText("Asking")).not.toBeNull();
  await screen.findByText("team:view: true");
  await screen.findByText("role:manage: false");
  await screen.findByText("Read only");
  const asked = ["team:view", "team:edit", "role:manage"].map((permission) => ({ permission, teamId }));
  expect(network.sent("CanAll")[0]?.variables).toEqual({ checks: asked });
  expect(network.sent("CanAll").length).toBeLessThanOrEqual(2); // Once more when the socket has opened.
});

test("a bad code or id fails its own check and no other", async () => {
  show(
    connect(server, org.owner).client,
    <>
      <Verdict permission="team:view" />
      <Verdict permission={"team:veiw" as Permission} />
      <Verdict permission="team:delete" team="not an id" />
      <Verdict permission="team:edit" />
    </>,
  );

  for (const text of ["team:view: true", "team:veiw: failed", "team:delete: failed", "team:edit: true"])
    await screen.findByText(text);
});

test("without a team the answer is no, and nothing is asked", async () => {
  const { client, network } = connect(server, org.owner);
  function Teamless() {
    return <p>Allowed: {String(useCan("team:view", undefined))}</p>;
  }

  show(
    client,
    <>
      <Teamless />
      <Greeting />
    </>,
  );

  await screen.findByText("Olive Owner is owner");
  expect(screen.queryByText("Allowed: false")).not.toBeNull();
  expect(network.sent("CanAll")).toEqual([]);
});

test("a change of role updates the page", async () => {
  const member = await org.member("admin");
  show(
    connect(server, member).client,
    <>
      <Greeting />
      {editButton}
    </>,
  );
  await screen.findByText("Edit");

  await org.setRole(member, "viewer");
  await screen.findByText("Read only");
  await screen.findByText("Max admin is viewer");

  await org.setRole(member, "admin");
  await screen.findByText("Edit");
});

test("a change of access runs the page's own queries again", async () => {
  const own = await Organization.create(server, "Own");
  const member = await own.member("viewer", await own.team("Red"));
  const { client, network } = connect(server, member);
  function Teams() {
    const { data } = useQuery(TeamsDocument, { variables: { organizationId: own.id } });
    return data?.organization?.teams.nodes.map((team) => <p key={team.id}>{team.name}</p>);
  }
  const blue = await own.team("Blue");
  show(client, <Teams />);
  await screen.findByText("Red");
  await expect.poll(() => network.sent("Viewer")).toHaveLength(1); // The socket has opened.
  expect(screen.queryByText("Blue")).toBeNull();

  const input = { teamId: blue, userId: member.id, roleId: own.roleId("viewer") };
  await own.owner.send("mutation ($input: AddMemberInput!) { addMember(input: $input) { id } }", { input });

  await screen.findByText("Blue");
});

test("the page follows log-in, a change of user, and a session that ends elsewhere", async () => {
  const viewer = await org.member("viewer");
  const { client } = connect(server);
  show(
    client,
    <>
      <Greeting />
      {editButton}
    </>,
  );
  await screen.findByText("Signed out");

  await client.logIn(org.owner.email, password);
  await screen.findByText("Olive Owner is owner");
  await screen.findByText("Edit");

  await client.logIn(viewer.email, password);
  await screen.findByText("Max viewer is viewer");
  expect(screen.queryByText("Edit")).toBeNull();

  await viewer.send("mutation { logOut(everywhere: true) }");
  await screen.findByText("Signed out");
});

test("localStore keeps a session across reloads, and follows other tabs", async () => {
  localStorage.setItem("rolecall", "not JSON");
  const otherTab = connect(server, org.owner, { store: localStore() }).client;
  show(connect(server, undefined, { store: localStore() }).client, <Greeting />);
  await screen.findByText("Olive Owner is owner");

  otherTab.session.end();
  window.dispatchEvent(new StorageEvent("storage", { key: "rolecall" }));

  await screen.findByText("Signed out");
});
