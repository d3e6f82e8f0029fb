import { randomUUID } from "node:crypto";
import { adminEmail, password, type Server } from "./server.js";

/** Sends one operation with plain fetch and returns its data. Any error in the answer is thrown. */
export async function graphql<Data = unknown>(
  server: Server,
  token: string | undefined,
  query: string,
  variables?: Record<string, unknown>,
): Promise<Data> {
  const response = await fetch(`${server.url}/graphql`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query, variables }),
  });
  const answer = (await response.json()) as { data: Data; errors?: unknown };
  if (answer.errors) throw new Error(`${JSON.stringify(answer.errors)}\nin ${query}`);
  return answer.data;
}

interface Session {
  accessToken: string;
  refreshToken: string;
  expiresIn: number;
  user: { id: string; email: string };
}

const sessionFields = "accessToken refreshToken expiresIn user { id email }";

/** Someone who is signed in. */
export class Person {
  readonly id: string;
  readonly email: string;

  constructor(
    readonly server: Server,
    readonly session: Session,
  ) {
    ({ id: this.id, email: this.email } = session.user);
  }

  /** Sends one operation as this person. */
  send<Data = unknown>(query: string, variables?: Record<string, unknown>): Promise<Data> {
    return graphql<Data>(this.server, this.session.accessToken, query, variables);
  }
}

/** Makes an account with an address that no other has. */
export async function signUp(server: Server, name: string, invitation?: { email: string; token: string }) {
  const input = { name, password, email: invitation?.email ?? newAddress(name), invitationToken: invitation?.token };
  const query = `mutation ($input: SignUpInput!) { signUp(input: $input) { session { ${sessionFields} } } }`;
  const data = await graphql<{ signUp: { session: Session } }>(server, undefined, query, { input });
  return new Person(server, data.signUp.session);
}

/** Starts another session: the superuser's, by default. */
export async function logIn(server: Server, email = adminEmail) {
  const query = `mutation ($email: String!, $password: String!) { logIn(email: $email, password: $password) { ${sessionFields} } }`;
  const data = await graphql<{ logIn: Session }>(server, undefined, query, { email, password });
  return new Person(server, data.logIn);
}

/** Returns an address that no account has. */
export function newAddress(name: string): string {
  return `${name.toLowerCase().replace(/\W/g, "")}-${randomUUID().slice(0, 8)}@example.com`;
}

interface OrganizationRow {
  id: string;
  rootTeam: { id: string };
  roles: { id: string; name: string }[];
}

/** An organization, which its owner changes. */
export class Organization {
  readonly id: string;
  readonly rootTeamId: string;

  private constructor(
    readonly owner: Person,
    private readonly row: OrganizationRow,
  ) {
    this.id = row.id;
    this.rootTeamId = row.rootTeam.id;
  }

  /** Makes an organization, and an account for its owner. */
  static async create(server: Server, name = "Acme", blueprint = "standard"): Promise<Organization> {
    const owner = await signUp(server, "Olive Owner");
    const data = await owner.send<{ createOrganization: OrganizationRow }>(
      `mutation ($input: CreateOrganizationInput!) { createOrganization(input: $input) { id rootTeam { id } roles { id name } } }`,
      { input: { name, blueprint } },
    );
    return new Organization(owner, data.createOrganization);
  }

  /** Returns the id of one of the blueprint's roles. */
  roleId(name: string): string {
    const role = this.row.roles.find((role) => role.name.toLowerCase() === name);
    if (!role) throw new Error(`No role ${name} among ${JSON.stringify(this.row.roles)}`);
    return role.id;
  }

  /** Makes a team and returns its id. */
  async team(name: string, parentId = this.rootTeamId): Promise<string> {
    const data = await this.owner.send<{ createTeam: { id: string } }>(
      `mutation ($input: CreateTeamInput!) { createTeam(input: $input) { id } }`,
      { input: { name, parentId } },
    );
    return data.createTeam.id;
  }

  /** Invites an address by link. */
  async invite(email: string, role: string, teamId = this.rootTeamId) {
    const data = await this.owner.send<{ invite: { token: string; url: string; invitation: { id: string } } }>(
      `mutation ($input: InviteInput!) { invite(input: $input) { token url invitation { id } } }`,
      { input: { email, delivery: "LINK", teams: [{ teamId, roleId: this.roleId(role) }] } },
    );
    return { email, id: data.invite.invitation.id, token: data.invite.token, url: data.invite.url };
  }

  /** Makes an account that holds the role. */
  async member(role: string, teamId = this.rootTeamId): Promise<Person> {
    return signUp(this.owner.server, `Max ${role}`, await this.invite(newAddress(role), role, teamId));
  }

  /** Gives a member another role. */
  async setRole(member: Person, role: string, teamId = this.rootTeamId): Promise<void> {
    await this.owner.send(`mutation ($input: UpdateMemberInput!) { updateMember(input: $input) { id } }`, {
      input: { teamId, userId: member.id, roleId: this.roleId(role) },
    });
  }
}
