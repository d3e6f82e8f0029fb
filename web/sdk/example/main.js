// An admin is demoted, and their client finds out by itself. Start Rolecall, then:
//
//   node main.js http://127.0.0.1:8080
import { findError, Rolecall } from "@rolecall/client";
import {
  CreateOrganizationDocument,
  CreateTeamDocument,
  InviteDocument,
  RolesDocument,
  UpdateMemberDocument,
} from "@rolecall/client/operations";
import WebSocket from "ws";

const options = { url: process.argv[2] ?? "http://127.0.0.1:8080", webSocketImpl: WebSocket };
const [ann, bob] = [new Rolecall(options), new Rolecall(options)];
const account = (/** @type {string} */ name) => ({
  name,
  email: `${name}-${Date.now()}@example.com`,
  password: crypto.randomUUID(),
});

// Ann makes an organization.
await ann.signUp(account("ann"));
const created = await ann.apollo.mutate({
  mutation: CreateOrganizationDocument,
  variables: { input: { name: "Acme" } },
});
if (!created.data) throw new Error("No organization");
const {
  id: organizationId,
  rootTeam: { id: teamId },
} = created.data.createOrganization;
const roles = await ann.apollo.query({ query: RolesDocument, variables: { organizationId } });
const role = (/** @type {string} */ name) => roles.data?.organization?.roles?.find((r) => r.name === name)?.id ?? "";

// Bob joins as an admin.
const invitee = account("bob");
const invited = await ann.apollo.mutate({
  mutation: InviteDocument,
  variables: { input: { email: invitee.email, delivery: "LINK", teams: [{ teamId, roleId: role("admin") }] } },
});
const { user } = await bob.signUp({ ...invitee, invitationToken: invited.data?.invite.token });
console.log("Bob may create teams:", await bob.can("team:create", teamId));

// Ann demotes him while he watches.
const noticed = new Promise((resolve) => {
  bob.watch("team:create", teamId, ({ allowed, loading }) => {
    if (!loading && !allowed) resolve(allowed);
  });
});
await ann.apollo.mutate({
  mutation: UpdateMemberDocument,
  variables: { input: { teamId, userId: user?.id ?? "", roleId: role("viewer") } },
});
console.log("Bob may create teams:", await noticed);

try {
  await bob.apollo.mutate({ mutation: CreateTeamDocument, variables: { input: { parentId: teamId, name: "Legal" } } });
} catch (error) {
  console.log("He would have to be:", findError(error, "FORBIDDEN")?.requiredRole);
}

ann.close();
bob.close();
