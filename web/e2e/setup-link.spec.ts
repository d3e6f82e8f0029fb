import { password } from "../testing/server.js";
import { expect, test } from "./fixtures.js";

test.use({
  settings: {
    ROLECALL_ADMIN_EMAIL: "",
    ROLECALL_ADMIN_PASSWORD: "",
    ROLECALL_PRODUCT_NAME: "Q&A Desk",
    ROLECALL_INTROSPECTION: "off",
  },
});

test("the printed link creates the first superuser, once", async ({ page, server }) => {
  const printed = () => /\S+\/setup\/\S+/.exec(server.output())?.[0] ?? "";
  await expect.poll(printed).not.toBe("");

  await page.goto(printed());
  await expect(page.getByRole("banner")).toHaveText("Q&A Desk");
  await page.getByLabel("Name").fill("Ada");
  await page.getByLabel("Email address").fill("ada@example.com");
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Create superuser" }).click();
  await expect(page.getByText("ada@example.com is now a superuser")).toBeVisible();

  await page.getByRole("link", { name: "Continue" }).click();
  await expect(page).toHaveTitle("Welcome, Ada · Q&A Desk");
  await page.getByTitle("Account menu").click();
  await expect(page.getByRole("menuitem", { name: "Log out" })).toBeVisible();
  await expect(page.getByRole("menuitem", { name: "API playground" })).toBeHidden();

  await page.goto(printed());
  await expect(page.getByRole("heading", { name: "This link no longer works" })).toBeVisible();
});
