import { adminEmail } from "../testing/server.js";
import { logIn, watchErrors } from "./console.js";
import { expect, test } from "./fixtures.js";

test("the playground's tabs run in order, from the binary's own files, as the console's user", async ({
  page,
  server,
}) => {
  const errors = watchErrors(page);
  const elsewhere: string[] = [];
  page.on(
    "request",
    (request) => /^http/.test(request.url()) && !request.url().startsWith(server.url) && elsewhere.push(request.url()),
  );
  await page.goto("/");
  await logIn(page, adminEmail);
  await page.goto("/playground");
  await expect(page.getByText(`Without an Authorization header: ${adminEmail}`)).toBeVisible();

  const run = async () => {
    const answered = page.waitForResponse(
      (response) => response.url().endsWith("/graphql") && !response.request().postData()?.includes("refreshSession"),
    );
    await page.locator(".graphiql-execute-button").click();
    return (await (await answered).json()) as { data: unknown; errors?: { extensions: { code: string } }[] };
  };
  const tabs = await page.getByRole("tab").all();
  const codes: string[] = [];
  for (const tab of tabs) {
    await tab.locator("button").first().click();
    const name = await tab.innerText();
    await expect(page.locator(".graphiql-query-editor")).toContainText(name.trim());
    codes.push(...((await run()).errors?.map((error) => error.extensions.code) ?? []));
    await expect(page.locator(".result-window")).toContainText("data");
  }
  expect(tabs.length).toBeGreaterThan(5);
  expect(codes).toEqual(["FORBIDDEN"]);

  await page.getByRole("button", { name: "New tab" }).click();
  await expect(page.locator(".graphiql-query-editor")).toContainText("Welcome");
  await page.locator(".graphiql-query-editor .CodeMirror").click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText("{ viewer { user { email } } }");
  expect((await run()).data).toEqual({ viewer: { user: { email: adminEmail } } });
  expect({ errors, elsewhere }).toEqual({ errors: [], elsewhere: [] });
});
