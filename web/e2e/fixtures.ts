import { test as base, type Page } from "@playwright/test";
import { startServer, type Server } from "../testing/server.js";

export { expect } from "@playwright/test";

/** Playwright's `test`, with a server of each test's own. Configure it with `test.use({ settings: { … } })`. */
export const test = base.extend<{ settings: Record<string, string>; server: Server; otherPage: Page }>({
  settings: [{}, { option: true }],
  server: async ({ settings }, use, info) => {
    const server = await startServer(settings);
    await use(server);
    await server.stop();
    if (info.status !== info.expectedStatus) await info.attach("server output", { body: server.output() });
  },
  // Someone else's browser, which shares no cookie with `page`.
  otherPage: async ({ browser }, use) => {
    const context = await browser.newContext();
    await use(await context.newPage());
    await context.close();
  },
  baseURL: async ({ server }, use) => {
    await use(server.url);
  },
});
