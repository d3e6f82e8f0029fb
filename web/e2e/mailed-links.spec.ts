import type { Page } from "@playwright/test";
import { graphql, logIn, Organization, signUp } from "../testing/api.js";
import { mailedLink } from "../testing/mail.js";
import { password, type Server } from "../testing/server.js";
import { expect, test } from "./fixtures.js";

async function openMailed(page: Page, server: Server, to: string, path: string) {
  await expect.poll(() => mailedLink(server, to, path)).not.toBe("");
  await page.goto(await mailedLink(server, to, path));
}

async function inviteByMail(acme: Organization, email: string, teamId: string) {
  await acme.owner.send(`mutation ($input: InviteInput!) { invite(input: $input) { url } }`, {
    input: { email, teams: [{ teamId, roleId: acme.roleId("viewer") }] },
  });
}

async function standing(server: Server, email: string, teamId: string) {
  const person = await logIn(server, email);
  return person.send(
    `query ($teamId: ID!) { can(teamId: $teamId, permission: "contract:view") viewer { user { emailVerified } } }`,
    { teamId },
  );
}

const verifiedMember = { can: true, viewer: { user: { emailVerified: true } } };

test("a newcomer goes from the mail to a working membership", async ({ page, server }) => {
  const acme = await Organization.create(server);
  const legal = await acme.team("Legal");
  await inviteByMail(acme, "ann@example.com", legal);

  await openMailed(page, server, "ann@example.com", "/invite/");
  await expect(page.getByRole("heading", { name: "Join Acme" })).toBeVisible();
  await expect(page.getByText("Olive Owner invited you")).toBeVisible();
  await page.getByLabel("Your name").fill("Ann");
  await page.getByLabel("Choose a password").fill("short");
  await page.getByRole("button", { name: "Sign up and accept" }).click();
  await expect(page.getByRole("alert")).toContainText("8 characters");
  await expect(page.getByLabel("Your name")).toHaveValue("Ann");
  await page.getByLabel("Choose a password").fill(password);
  await page.getByRole("button", { name: "Sign up and accept" }).click();

  await expect(page.getByRole("heading", { name: "Welcome to Acme" })).toBeVisible();
  expect(await standing(server, "ann@example.com", legal)).toEqual(verifiedMember);
});

test("a user logs in to accept", async ({ page, server }) => {
  const acme = await Organization.create(server);
  const ann = await signUp(server, "Ann");
  await inviteByMail(acme, ann.email, acme.rootTeamId);

  await openMailed(page, server, ann.email, "/invite/");
  await page.getByLabel("Password").fill("not her password");
  await page.getByRole("button", { name: "Log in and accept" }).click();
  await expect(page.getByRole("alert")).toContainText("password is wrong");
  await page.getByLabel("Password").fill(password);
  await page.getByLabel("Password").press("Enter");

  await expect(page.getByRole("heading", { name: "Welcome to Acme" })).toBeVisible();
  expect(await standing(server, ann.email, acme.rootTeamId)).toEqual(verifiedMember);
  await page.getByRole("link", { name: "Continue" }).click();
  await expect(page.getByRole("button", { name: "Organization: Acme" })).toBeVisible();
});

test("a form that another site posts signs the browser in to nothing", async ({ request, server }) => {
  const { url } = await (await Organization.create(server)).invite("eve@example.com", "viewer");

  const answer = await request.post(url, {
    form: { action: "signup", name: "Eve", password },
    headers: { "Sec-Fetch-Site": "cross-site" },
  });

  expect(await answer.text()).toContain("Welcome to Acme");
  expect((await request.storageState()).cookies).toEqual([]);
});

test("an invitee declines with the form empty", async ({ page, server }) => {
  const { url, token } = await (await Organization.create(server)).invite("ann@example.com", "viewer");

  await page.goto(url);
  await page.getByRole("link", { name: "I already have an account" }).click();
  await expect(page.getByRole("button", { name: "Log in and accept" })).toBeVisible();
  await page.getByRole("button", { name: "Decline" }).click();

  await expect(page.getByRole("heading", { name: "Invitation declined" })).toBeVisible();
  const query = `query ($token: String!) { invitation(token: $token) { status } }`;
  expect(await graphql(server, undefined, query, { token })).toEqual({ invitation: { status: "DECLINED" } });
});

test("a user confirms their address", async ({ page, server }) => {
  const ann = await signUp(server, "Ann");

  await openMailed(page, server, ann.email, "/verify/");
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Confirm" }).click();

  await expect(page.getByRole("heading", { name: "Address confirmed" })).toBeVisible();
  expect(await ann.send(`{ viewer { user { emailVerified } } }`)).toEqual({ viewer: verifiedMember.viewer });
});

test("an invitee who forgot their password resets it and accepts", async ({ page, server }) => {
  const ann = await signUp(server, "Ann");
  const { url } = await (await Organization.create(server)).invite(ann.email, "viewer");

  await page.goto(`${url}?form=login`);
  await page.getByRole("link", { name: "I forgot my password" }).click();
  await page.getByLabel("Email address").fill(ann.email);
  await page.getByRole("button", { name: "Send the link" }).click();
  await expect(page.getByRole("heading", { name: "Check your mail" })).toBeVisible();
  await openMailed(page, server, ann.email, "/reset/");
  await page.getByLabel("New password").fill("a brand new password");
  await page.getByRole("button", { name: "Set the password" }).click();
  await expect(page.getByRole("heading", { name: "Password changed" })).toBeVisible();
  await openMailed(page, server, ann.email, "/reset/");
  await expect(page.getByRole("link", { name: "Get a new link" })).toBeVisible();
  await page.goto(`${url}?form=login`);
  await page.getByLabel("Password").fill("a brand new password");
  await page.getByRole("button", { name: "Log in and accept" }).click();

  await expect(page.getByRole("heading", { name: "Welcome to Acme" })).toBeVisible();
  await expect(ann.send(`{ viewer { user { id } } }`)).rejects.toThrow("UNAUTHENTICATED");
});
