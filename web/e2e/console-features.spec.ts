import { readFile } from "node:fs/promises";
import { graphql, Organization } from "../testing/api.js";
import { button, choose, field, logIn, openSection, submit, watchErrors } from "./console.js";
import { expect, test } from "./fixtures.js";

const csv = (name: string, text: string) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) });

test("roles, overrides, bulk invitations and the live log", async ({ page, server }) => {
  const errors = watchErrors(page);
  const org = await Organization.create(server);
  const legal = await org.team("Legal");
  const max = await org.member("viewer", legal);
  const can = async (permission: string) =>
    (await max.send<{ can: boolean }>(`{ can(teamId: "${legal}", permission: "${permission}") }`)).can;
  await page.goto(`/t/${legal}/roles`);
  await logIn(page, org.owner.email);

  await page.getByRole("link", { name: "viewer" }).click();
  await field(page, "contract:edit").check();
  await field(page, "document:view").uncheck();
  await button(page, "Review changes").click();
  await expect(page.getByRole("row", { name: /Max viewer/ }).getByRole("cell")).toHaveText([
    /on Legal/,
    /Gains contract:edit.*Loses document:view/,
  ]);
  expect(await can("contract:edit")).toBe(false);
  await submit(page, "Save role");
  expect([await can("contract:edit"), await can("document:view")]).toEqual([true, false]);

  await openSection(page, "Members");
  await choose(page, "Max viewer", "Edit access");
  await button(page, /^Permissions/).click();
  await field(page, "audit:view").check();
  await field(page, "contract:edit").uncheck();
  await submit(page, "Save");
  expect([await can("audit:view"), await can("contract:edit")]).toEqual([true, false]);

  await button(page, "Invite").click();
  await page.getByRole("tab", { name: "A CSV file" }).click();
  await page.locator("input[type=file]").setInputFiles(csv("people.csv", "Email\nann@example.com\nnot an address\n"));
  await button(page, "Preview").click();
  await button(page, "Send 1 invitation").click();
  await submit(page, "Done");

  await openSection(page, "Access");
  await page.getByRole("combobox", { name: "Person" }).fill("Max");
  await page.getByRole("option", { name: /Max viewer/ }).click();
  await field(page, "Permission").selectOption("contract:edit");
  await expect(page.getByText("An override denies contract:edit")).toBeVisible();

  await openSection(page, "Activity");
  await expect(page.getByText("invited ann@example.com to Legal as viewer")).toBeVisible();
  await org.setRole(max, "admin", legal);
  await expect(page.getByText("changed the role of Max viewer in Legal from viewer to admin")).toBeVisible();

  await openSection(page, "API keys");
  await button(page, "New service account").click();
  await field(page, "Name").fill("Robot");
  await submit(page, "Create");
  await choose(page, "Robot", "Add to Legal");
  await submit(page, "Add member");
  await button(page, "New key").click();
  await field(page, "Name").fill("Deploys");
  await button(page, "Create key").click();
  const key = await page.getByRole("dialog").locator("code").innerText();
  expect(await graphql(server, key, `{ team(id: "${legal}") { name } }`)).toEqual({ team: { name: "Legal" } });
  expect(errors).toEqual([]);
});

test("a table is defined, filled, searched, imported and exported", async ({ page, server }) => {
  const errors = watchErrors(page);
  const org = await Organization.create(server);
  await page.goto(`/t/${org.rootTeamId}/tables`);
  await logIn(page, org.owner.email);
  await button(page, "New cycle").click();
  await field(page, "Name").fill("Q1");
  await field(page, "First day").fill("2031-01-01");
  await field(page, "Last day").fill("2031-03-31");
  await submit(page, "Save");
  await choose(page, "Q1", "Archive");
  await submit(page, "Archive");
  await expect(page.getByText("No cycles")).toBeVisible();
  await button(page, "Restore Q1").click();
  await expect(button(page, "Actions for Q1")).toBeVisible();

  await button(page, "New table").click();
  await field(page, "Name").fill("Assets");
  await submit(page, "Create table");
  for (const [name, type] of Object.entries({ Item: "Text", Price: "Number", Receipt: "File" })) {
    await button(page, "New field").click();
    await field(page, "Name").fill(name);
    await field(page, "Type").selectOption(type);
    await submit(page, "Save field");
  }

  await page.getByRole("tab", { name: "Rows" }).click();
  await button(page, "New row").click();
  await field(page, "Item").fill("Café table");
  await field(page, "Price").fill("cheap");
  await field(page, "Receipt").setInputFiles({ ...csv("receipt.csv", "paid"), mimeType: "text/javascript" });
  await button(page, "Save row").click();
  await expect(field(page, "Price")).toHaveAttribute("aria-invalid", "true");
  await field(page, "Price").fill("12345678901234567890.5");
  await submit(page, "Save row");
  await expect(page.getByRole("cell", { name: "12345678901234567890.5" })).toBeVisible();

  const downloaded = async (name: string) => {
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
    return readFile(await download.path(), "utf8");
  };
  const receipt = page.waitForEvent("download");
  expect(await downloaded("receipt.csv")).toBe("paid");

  await button(page, "Import").click();
  await field(page, "CSV file").setInputFiles(csv("assets.csv", "Item;Price\nChair;7,5\n"));
  await button(page, "Check the file").click();
  await submit(page, "Import 1 row");
  await expect(page.getByText("2 rows")).toBeVisible();
  await field(page, "Search rows").fill("cafe");
  await expect(page.getByRole("cell", { name: "Chair", exact: true })).toBeHidden();
  await field(page, "Search rows").fill("");
  await button(page, "Filter").click();
  await field(page, "Field").selectOption("Price");
  await field(page, "Condition").selectOption("is less than");
  await page.getByRole("textbox", { name: "Value" }).fill("10");
  await submit(page, "Add filter");
  await expect(page.getByRole("cell", { name: "Café table", exact: true })).toBeHidden();
  await expect(page.getByRole("cell", { name: "Chair", exact: true })).toBeVisible();
  expect(await downloaded("Export")).toContain("Chair,7.5");
  expect(errors).toEqual([]);

  // The receipt claims to be a script, and is on the origin that the console's policy trusts.
  const url = (await receipt).url();
  await expect(page.addScriptTag({ url })).rejects.toThrow();
  expect((await page.request.get(url)).headers()["content-type"]).toBe("text/javascript");
});

test("a contract is recorded, analyzed, and counted on the dashboard", async ({ page, server }) => {
  const errors = watchErrors(page);
  const org = await Organization.create(server);
  await page.goto("/");
  await logIn(page, org.owner.email);
  await page.getByRole("tab", { name: "Checklists" }).click();
  await button(page, "New checklist").click();
  await field(page, "Name").fill("Insurance");
  await field(page, "Item 1").fill("Enough cover");
  await field(page, "Term 1").fill("liability");
  await field(page, "Value 1").fill("1,000,000");
  await button(page, "Add item").click();
  await field(page, "Item 2").fill("Is it signed?");
  await submit(page, "Save checklist");

  await page.getByRole("tab", { name: "Email agent" }).click();
  await button(page, "Configure").click();
  await field(page, "Inbox").fill("contracts@example.com");
  await field(page, "Directory (tenant) ID").fill(org.id);
  await field(page, "Application (client) ID").fill(org.id);
  await field(page, "Client secret").fill("not a real secret");
  await field(page, "Reminders, in days before expiry").fill("7, 30");
  await submit(page, "Save");
  await expect(page.getByText("30, 7")).toBeVisible();

  await page.getByRole("tab", { name: "Contracts" }).click();
  await button(page, "New contract").click();
  await field(page, "Title").fill("Freight");
  await field(page, "Document").setInputFiles(csv("freight.csv", "terms"));
  await button(page, "Add term").click();
  await field(page, "Term 1").fill("liability");
  await field(page, "Value 1").fill("$2,000,000");
  await submit(page, "Save contract");
  await page.getByRole("link", { name: "Freight" }).click();
  await button(page, "Analyze").click();
  await submit(page, "Analyze");
  await expect(page.getByText("Needs review")).toBeVisible();
  await button(page, "Answer").click();
  await page.getByRole("combobox", { name: "Answer" }).selectOption("Passed");
  await submit(page, "Save answer");
  await page.getByRole("link", { name: "All contracts" }).click();
  await expect(page.getByText("100%")).toBeVisible();
  expect(errors).toEqual([]);
});
