import { AxeBuilder } from "@axe-core/playwright";
import type { Locator, Page } from "@playwright/test";
import { password as usualPassword } from "../testing/server.js";
import { expect } from "./fixtures.js";

/** Collects what the browser logs as an error, a breach of the content security policy included. */
export function watchErrors(page: Page): string[] {
  const errors: string[] = [];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  return errors;
}

export function button(within: Page | Locator, name: string | RegExp): Locator {
  return within.getByRole("button", { name, exact: true });
}

export function field(within: Page | Locator, label: string): Locator {
  return within.getByLabel(label, { exact: true });
}

export async function logIn(page: Page, email: string, password = usualPassword) {
  await field(page, "Email address").fill(email);
  await field(page, "Password").fill(password);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("navigation", { includeHidden: true })).toBeAttached();
}

/** Follows a link of the sidebar, which a phone keeps behind a button. */
export async function openSection(page: Page, name: string) {
  if (await button(page, "Menu").isVisible()) await button(page, "Menu").click();
  await page.getByRole("navigation").getByRole("link", { name, exact: true }).click();
}

export async function choose(page: Page, of: string, action: string) {
  await button(page, `Actions for ${of}`).click();
  await page.getByRole("menuitem", { name: action, exact: true }).click();
}

/** Presses a dialog's button, and waits for the dialog to close. */
export async function submit(page: Page, name: string) {
  await button(page.getByRole("dialog"), name).click();
  await expect(page.getByRole("dialog")).toBeHidden();
}

export async function expectAccessible(page: Page, screen: string) {
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ["violations"] })
    .analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  const found = serious.flatMap(({ id, nodes }) =>
    nodes.slice(0, 3).map((node) => `${id}: ${node.html} ${node.failureSummary ?? ""}`),
  );
  expect.soft(found, screen).toEqual([]);
}

/** With SCREENSHOTS=folder, saves a screen that the tour doesn't reach: narrow in dark, and wide in light. */
export async function pictures(page: Page, screen: string) {
  if (!process.env.SCREENSHOTS) return;
  for (const [look, width, colorScheme] of [
    ["narrow", 390, "dark"],
    ["wide", 1280, "light"],
  ] as const) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${look}-${screen}.png`, animations: "disabled" });
  }
}
