import { gzipSync } from "node:zlib";
import { Organization } from "../testing/api.js";
import { adminEmail, password } from "../testing/server.js";
import {
  button,
  choose,
  expectAccessible,
  field,
  logIn,
  openSection,
  pictures,
  submit,
  watchErrors,
} from "./console.js";
import { expect, test } from "./fixtures.js";

test.describe("on a new server", () => {
  test.use({ settings: { ROLECALL_ADMIN_EMAIL: "", ROLECALL_ADMIN_PASSWORD: "" } });

  test("the main job is done by clicking, and a demotion takes the buttons away", async ({
    page,
    otherPage: ann,
    server,
  }) => {
    const errors = watchErrors(page);
    await page.goto(/http\S+\/setup\/\S+/.exec(server.output())?.[0] ?? "");
    await page.getByLabel("Name").fill("Olive Owner");
    await page.getByLabel("Email address").fill("olive@example.com");
    await page.getByLabel("Password").fill(password);
    await button(page, "Create superuser").click();
    await page.getByRole("link", { name: "Continue" }).click();

    await button(page, "New organization").click();
    await field(page, "Name").fill("Acme");
    await submit(page, "Create organization");
    await openSection(page, "Teams");
    await button(page, "New team").click();
    await field(page, "Name").fill("Legal");
    await submit(page, "Create team");
    await page.getByRole("main").getByRole("link", { name: "Legal" }).click();
    await expect(button(page, "Team: Legal")).toBeVisible();

    await openSection(page, "Members");
    await button(page, "Invite").click();
    await field(page, "Email address").fill("ann@example.com");
    await field(page, "Role").selectOption("admin");
    await page.getByText("Get a link to pass on").click();
    await button(page, "Send invitation").click();
    const link = await page.getByRole("dialog").locator("code").innerText();
    await submit(page, "Done");

    const annsErrors = watchErrors(ann);
    await ann.goto(link);
    await ann.getByLabel("Your name").fill("Ann");
    await ann.getByLabel("Choose a password").fill(password);
    await button(ann, "Sign up and accept").click();
    await ann.getByRole("link", { name: "Continue" }).click();
    await expect(ann.getByRole("heading", { name: "Legal" })).toBeVisible();
    await openSection(ann, "Members");
    await expect(button(ann, "Invite")).toBeVisible();
    await expect(ann.getByRole("link", { name: "Activity" })).toBeVisible();
    let reloads = 0;
    ann.on("load", () => reloads++);

    await page.reload();
    await choose(page, "Ann", "Edit access");
    await field(page, "Role").selectOption("viewer");
    await submit(page, "Save");

    await expect(button(ann, "Invite")).toBeHidden();
    await expect(button(ann, "Actions for Ann")).toBeHidden();
    await expect(ann.getByRole("link", { name: "Activity" })).toBeHidden();
    await expect(ann.getByRole("row", { name: /Ann/ })).toContainText("viewer");

    await choose(page, "Ann", "Remove");
    await submit(page, "Remove");
    await expect(ann.getByText("There is nothing here for you")).toBeVisible();
    expect({ reloads, errors, annsErrors }).toEqual({ reloads: 0, errors: [], annsErrors: [] });
  });
});

test("the first screen loads under 300 KB of script, scripts never get the refresh token, and a log-out is real", async ({
  page,
  server,
}) => {
  const { owner } = await Organization.create(server);
  const scripts: Promise<number>[] = [];
  const answers: Promise<string>[] = [];
  page.on("response", (response) => {
    if (response.request().resourceType() === "script")
      scripts.push(response.body().then((body) => gzipSync(body).length));
    if (response.url().endsWith("/graphql")) answers.push(response.text().catch(() => ""));
  });
  await page.goto("/");
  await expect(button(page, "Log in")).toBeVisible();
  // Its session is another than the one that ends up in the cookie.
  const earlier = await page.context().newPage();
  await earlier.goto("/account");
  await logIn(earlier, owner.email);
  await logIn(page, owner.email);
  await expect(page.getByText("No contracts")).toBeVisible();

  const bytes = (await Promise.all(scripts)).reduce((sum, size) => sum + size);
  console.log(`Log-in and the dashboard together load ${Math.round(bytes / 1000)} KB of compressed script.`);
  expect(bytes).toBeLessThan(300_000);
  const [cookie] = await page.context().cookies();
  expect(cookie).toMatchObject({ httpOnly: true, sameSite: "Strict" });
  const reachable = await page.evaluate(() => JSON.stringify([document.cookie, localStorage, sessionStorage]));
  expect(reachable + (await Promise.all(answers)).join()).not.toContain(cookie?.value);

  await page.reload();
  const logOut = async () => {
    await page.getByTitle("Account menu").click();
    await page.getByRole("menuitem", { name: "Log out" }).click();
  };
  await expect(page.getByText("No contracts")).toBeVisible();
  await page.route("/graphql", (route) => route.abort());
  await logOut();
  await expect(page.getByRole("dialog")).toContainText("could not be reached");
  await submit(page, "Close");
  await page.unrouteAll();
  await logOut();
  await expect(button(page, "Log in")).toBeVisible();
  await expect(button(earlier, "Log in")).toBeVisible();
  expect(await page.context().cookies()).toEqual([]);
});

test("tabs keep their own teams, and a shared link survives the log-in", async ({ page, server }) => {
  const org = await Organization.create(server);
  const [legal] = [await org.team("Legal"), await org.team("Sales")];
  await page.goto(`/t/${legal}/members`);
  await logIn(page, org.owner.email);
  await expect(page.getByText("Who has a role on Legal")).toBeVisible();

  const other = await page.context().newPage();
  await other.goto(page.url());
  await button(other, "Team: Legal").click();
  await other.getByRole("menuitem", { name: "Sales" }).click();
  await expect(other.getByText("Who has a role on Sales")).toBeVisible();
  await page.reload();
  await expect(page.getByText("Who has a role on Legal")).toBeVisible();
});

test.describe("where sign-up needs approval", () => {
  test.use({ settings: { ROLECALL_SIGNUP: "approval" } });

  test("a refusal shows at its field, and an approved sign-up gets in", async ({ page, otherPage: admin, server }) => {
    await page.goto("/signup");
    await field(page, "Name").fill("Ann");
    await field(page, "Email address").fill("ann@example.com");
    await field(page, "Password").fill("short");
    await button(page, "Request an account").click();
    await expect(field(page, "Password")).toHaveAttribute("aria-invalid", "true");
    await expect(field(page, "Password")).toBeFocused();
    await expectAccessible(page, "sign-up");
    await pictures(page, "sign-up");
    await field(page, "Password").fill(password);
    await button(page, "Request an account").click();
    await expect(page.getByRole("heading", { name: "Awaiting approval" })).toBeVisible();
    await pictures(page, "awaiting-approval");

    await admin.goto(`${server.url}/admin/signups`);
    await logIn(admin, adminEmail);
    await button(admin, "Approve").click();
    await field(admin, "Their organization").fill("Annco");
    await field(admin, "Access model").selectOption("workspaces");
    await field(admin, "Their first team").fill("Growth");
    await field(admin, "Kind").selectOption("personal");
    await button(admin, "Add module").click();
    await field(admin, "Module 1").selectOption("reports");
    await field(admin, "Privilege 1").selectOption("View");
    await expectAccessible(admin, "approval");
    await pictures(admin, "approval");
    await submit(admin, "Approve");

    await page.goto("/");
    await logIn(page, "ann@example.com");
    await expect(button(page, "Organization: Annco")).toBeVisible();
    await expect(button(page, "Team: Growth")).toBeVisible();
    await openSection(page, "Roles");
    // The matrix opens on this team's kind, where the blueprint's admin manages reports.
    const admins = await page
      .getByRole("columnheader", { name: "admin" })
      .evaluate((th: HTMLTableCellElement) => th.cellIndex);
    const cell = (module: string) => page.getByRole("row", { name: module }).getByRole("cell").nth(admins);
    await expect(cell("Reports")).toHaveText("View");
    await expect(cell("Billing")).toHaveText("View");
  });
});
