import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { graphql } from "../testing/api.js";
import { expect, test as base } from "./fixtures.js";

const answers: Record<string, unknown> = {
  "/login/oauth/access_token": { access_token: "token", token_type: "bearer" },
  "/api/v3/user": { id: 7, login: "ann" },
  "/api/v3/user/emails": [{ email: "Ann@Example.com", primary: true, verified: true }],
};

// The Go tests hold the server to the protocol. This GitHub is only on another site, localhost, so that
// the browser's own cookie rules decide whether the trip's cookie comes back.
const test = base.extend({
  settings: async ({ settings }, use) => {
    const github = createServer((request, response) => {
      const { pathname, searchParams: query } = new URL(request.url ?? "", "http://localhost");
      if (pathname in answers) {
        response.setHeader("Content-Type", "application/json").end(JSON.stringify(answers[pathname]));
        return;
      }
      const callback = `${query.get("redirect_uri")}?code=code&state=${query.get("state")}`;
      response.setHeader("Content-Type", "text/html").end(`<a href="${callback}">Authorize</a>`);
    }).listen(0, "127.0.0.1");
    await once(github, "listening");
    await use({
      ...settings,
      ROLECALL_GITHUB_URL: `http://localhost:${(github.address() as AddressInfo).port}`,
      ROLECALL_GITHUB_CLIENT_ID: "client",
      ROLECALL_GITHUB_CLIENT_SECRET: "secret",
    });
    github.close().closeAllConnections();
  },
});

test("a browser comes back from another site with a code for a session", async ({ page, server }) => {
  const verifier = "a verifier that stays in the front end's own tab";
  const query = new URLSearchParams({
    return_to: `${server.url}/healthz`,
    code_challenge: createHash("sha256").update(verifier).digest("base64url"),
  });
  await page.goto(`/auth/github?${query.toString()}`);
  await page.getByRole("link", { name: "Authorize" }).click();
  await page.waitForURL(/\/healthz\?code=/);

  const data = await graphql(
    server,
    undefined,
    `
      mutation ($code: String!, $verifier: String) {
        exchangeSignInCode(code: $code, verifier: $verifier) {
          user {
            email
          }
        }
      }
    `,
    { code: new URL(page.url()).searchParams.get("code"), verifier },
  );
  expect(data).toEqual({ exchangeSignInCode: { user: { email: "ann@example.com" } } });
  expect(await page.context().cookies()).toEqual([]);
});

test("the console signs in through the provider, and returns to the address that was asked for", async ({ page }) => {
  await page.goto("/account");
  await page.getByRole("button", { name: "Continue with GitHub" }).click();
  await page.getByRole("link", { name: "Authorize" }).click();
  await expect(page.getByLabel("Email address")).toHaveValue("ann@example.com");
  await page.reload();
  await expect(page.getByRole("heading", { name: "Account" })).toBeVisible();
});
