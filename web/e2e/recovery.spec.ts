import { logIn, signUp } from "../testing/api.js";
import { mailedLink } from "../testing/mail.js";
import { password } from "../testing/server.js";
import { expect, test } from "./fixtures.js";

test("the mailed link confirms an address, given the account's password", async ({ page, server }) => {
  const ann = await signUp(server, "Ann");
  const link = () => mailedLink(server, ann.email, "/verify/");
  await expect.poll(link).not.toBe("");

  await page.goto(await link());
  await page.getByLabel("Password").fill("not the password");
  await page.getByRole("button", { name: "Confirm" }).click();
  await expect(page.getByRole("alert")).toContainText("not the account's password");
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Confirm" }).click();
  await expect(page.getByRole("heading", { name: "Address confirmed" })).toBeVisible();

  expect(await ann.send("{ viewer { user { emailVerified } } }")).toEqual({
    viewer: { user: { emailVerified: true } },
  });
});

test("a reset link sets the password once, and ends the sessions", async ({ page, server }) => {
  const ann = await signUp(server, "Ann");
  await page.goto("/reset");
  await page.getByLabel("Email address").fill(ann.email);
  await page.getByRole("button", { name: "Send the link" }).click();
  const link = () => mailedLink(server, ann.email, "/reset/");
  await expect.poll(link).not.toBe("");

  await page.goto(await link());
  await page.getByLabel("New password").fill("another long password");
  await page.getByRole("button", { name: "Set the password" }).click();
  await expect(page.getByRole("heading", { name: "Password changed" })).toBeVisible();
  await expect(ann.send("{ viewer { user { id } } }")).rejects.toThrow("SESSION_ENDED");
  await expect(logIn(server, ann.email)).rejects.toThrow("INVALID_CREDENTIALS");

  await page.goto(await link());
  await expect(page.getByRole("alert")).toContainText("was used or has expired");
});
