import { Organization } from "../testing/api.js";
import { button, choose, field, logIn, openSection, pictures, submit, watchErrors } from "./console.js";
import { expect, test } from "./fixtures.js";

test.use({ settings: { ROLECALL_DEFAULT_PLAN: "cloud", ROLECALL_WEBHOOK_ALLOWED_NETWORKS: "127.0.0.1" } });

test("seats, suspension, the team tree and webhooks", async ({ page, server }) => {
  const errors = watchErrors(page);
  const org = await Organization.create(server);
  await Promise.all([
    org.team("Legal"),
    org.team("Sales"),
    org.member("viewer"),
    org.invite("ann@example.com", "viewer"),
  ]);
  await page.goto(`/t/${org.rootTeamId}/members`);
  await logIn(page, org.owner.email);

  await expect(page.getByText("3 of 3 seats used")).toBeVisible();
  await button(page, "Invite").click();
  await field(page, "Email address").fill("bob@example.com");
  await button(page, "Send invitation").click();
  await expect(page.getByRole("alert")).toContainText("No seat is left");
  await submit(page, "Cancel");
  await choose(page, "Max viewer", "Suspend");
  await submit(page, "Suspend");
  await page.getByRole("tab", { name: "Invitations" }).click();
  await expect(page.getByText("By link")).toBeVisible();
  await pictures(page, "seats");
  await choose(page, "ann@example.com", "Revoke");
  await submit(page, "Revoke");
  await expect(page.getByText("1 of 3 seats used")).toBeVisible();

  await openSection(page, "Teams");
  const sales = page.getByRole("main").getByRole("link", { name: "Sales" });
  await choose(page, "Sales", "Move");
  await submit(page, "Move team");
  await choose(page, "Legal", "Archive");
  await submit(page, "Archive");
  await expect(sales).toBeHidden();
  await choose(page, "Acme", "Archived teams below");
  await button(page, "Restore Legal").click();
  await expect(page.getByText("No archived teams")).toBeVisible();
  await submit(page, "Close");
  await expect(sales).toBeVisible();

  // The server's own health route takes no POST, so this delivery fails.
  const url = `${server.url}/healthz`;
  await openSection(page, "Webhooks");
  await button(page, "New endpoint").click();
  await field(page, "URL").fill(url);
  await button(page, "Save").click();
  await expect(page.getByRole("dialog").locator("code")).toContainText("whsec_");
  await submit(page, "Done");
  await choose(page, url, "Send a test event");
  await expect(async () => {
    await button(page, "Refresh").click();
    await expect(page.getByRole("dialog").getByRole("table")).toContainText("405", { timeout: 1000 });
  }).toPass({ timeout: 40_000 });
  await pictures(page, "deliveries");
  expect(errors).toEqual([]);
});
