import { test as base } from "@playwright/test";
import { startServer, type Server } from "../testing/server.js";

export { expect } from "@playwright/test";

/** Playwright's `test`, with a server of each test's own. Configure it with `test.use({ settings: { … } })`. */
export const test = base.extend<{ settings: Record<string, string>; server: Server }>({
  settings: [{}, { option: true }],
  server: async ({ settings }, use, info) => {
    const server = await startServer(settings);
    await use(server);
    await server.stop();
    if (info.status !== info.expectedStatus) await info.attach("server output", { body: server.output() });
  },
  baseURL: async ({ server }, use) => {
    await use(server.url);
  },
});
