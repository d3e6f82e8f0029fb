import { test, type Page } from "@playwright/test";
import { startServer, type Server } from "../testing/server.js";
import { button, choose, expectAccessible, field, logIn, openSection, watchErrors } from "./console.js";
import { expect } from "./fixtures.js";

// Visits every screen of the demo. SCREENSHOTS=folder saves a picture of each.

let server: Server;
let password: string;

test.beforeAll(async () => {
  server = await startServer({}, ["demo"]);
  password = /password is (\S+)/.exec(server.output())?.[1] ?? "";
});

test.afterAll(() => server.stop());

const looks = {
  wide: { viewport: { width: 1280, height: 800 }, colorScheme: "light" },
  narrow: { viewport: { width: 390, height: 800 }, colorScheme: "dark" },
} as const;

for (const [look, options] of Object.entries(looks)) {
  test.describe(look, () => {
    test.use({ ...options, contextOptions: { reducedMotion: "reduce" } });
    test.slow();

    /** Checks the screen once `text` shows, and closes its dialog if it has one. */
    async function check(page: Page, screen: string, text: string) {
      await expect(page.getByText(text).filter({ visible: true }).first()).toBeVisible();
      await expect(page.getByRole("status", { name: "Loading" })).toHaveCount(0);
      await page.mouse.move(0, 0);
      await page.waitForFunction(() =>
        document.getAnimations().every((animation) => animation.playState !== "running"),
      );
      if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${look}-${screen}.png` });
      expect
        .soft(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), `${screen} is too wide`)
        .toBeLessThanOrEqual(0);
      await expectAccessible(page, screen);
      if (await page.getByRole("dialog").isVisible()) await button(page, "Close").click();
      await expect(page.getByRole("dialog")).toBeHidden();
    }

    async function visit(page: Page, section: string, text: string) {
      await openSection(page, section);
      await check(page, section.toLowerCase().replace(" ", "-"), text);
    }

    test("an owner's screens", async ({ page }) => {
      const errors = watchErrors(page);
      await page.goto(server.url);
      await check(page, "log-in", "Sign up");
      await logIn(page, "owner@example.com", password);
      await visit(page, "Members", "Edith Editor");
      await choose(page, "Adam Admin", "Edit access");
      await button(page, /^Permissions/).click();
      await check(page, "member", "Email agent");
      await button(page, "Invite").click();
      await page.getByRole("tab", { name: "A list" }).click();
      await field(page, "Addresses").fill("ann@example.com, admin@example.com, oops");
      await button(page, "Preview").click();
      await check(page, "invite", "Ready");
      await visit(page, "Activity", "created the team");
      await visit(page, "Settings", "Team name");
      await visit(page, "Roles", "Custom");
      await page.getByRole("link", { name: "editor", exact: true }).click();
      await check(page, "role", "Can be given on");
      await field(page, "contract:delete").uncheck();
      await field(page, "audit:view").check();
      await button(page, "Review changes").click();
      await check(page, "role-preview", "Edith Editor");
      await visit(page, "API keys", "Service accounts");
      await visit(page, "Webhooks", "New endpoint");
      await visit(page, "Teams", "Procurement");

      await page.getByRole("main").getByRole("link", { name: "Procurement" }).click();
      await expect(page.getByRole("heading", { name: "Procurement" })).toBeVisible();
      await openSection(page, "Access");
      await page.getByRole("combobox", { name: "Person" }).fill("Edith");
      await page.getByRole("option", { name: /Edith/ }).click();
      await field(page, "Permission").selectOption("contract:edit");
      await check(page, "access", "editor grants contract:*");
      await openSection(page, "Teams");
      await page.getByRole("main").getByRole("link", { name: "Sales" }).click();
      await expect(page.getByRole("heading", { name: "Sales" })).toBeVisible();
      await visit(page, "Tables", "Customers");
      await page.getByRole("main").getByRole("link", { name: "Customers" }).click();
      await check(page, "rows", "Northwind");
      await button(page, "New row").click();
      await check(page, "row", "Save row");
      await page.getByRole("tab", { name: "Fields" }).click();
      await check(page, "fields", "New field");
      await visit(page, "Dashboard", "Catering agreement");
      const tabs = { Checklists: "A person decides", "Email agent": "Not configured", "Your access": "Your role" };
      for (const [name, text] of Object.entries(tabs)) {
        await page.getByRole("tab", { name }).click();
        await check(page, name.toLowerCase().replace(" ", "-"), text);
      }
      await page.getByRole("tab", { name: "Contracts" }).click();
      await page.getByRole("link", { name: "Catering agreement" }).click();
      await check(page, "contract", "Failed");
      await button(page, "Edit").click();
      await check(page, "contract-form", "Add term");
      await page.goto(`${server.url}/account`);
      await check(page, "account", "This session");
      expect(errors).toEqual([]);
    });

    test("a superuser's screens", async ({ page }) => {
      const errors = watchErrors(page);
      await page.goto(server.url);
      await logIn(page, "superuser@example.com", password);
      await check(page, "welcome", "No invitations");
      await visit(page, "Server admin", "Olive Owner");
      const tabs = {
        "Sign-up requests": "No pending",
        Organizations: "Acme",
        Plans: "enterprise",
        Permissions: "audit:view",
        "Server keys": "New server key",
        Log: "logged in",
      };
      for (const [name, text] of Object.entries(tabs)) {
        await page.getByRole("tab", { name }).click();
        await check(page, `admin-${name.toLowerCase().replace(" ", "-")}`, text);
      }
      expect(errors).toEqual([]);
    });
  });
}
