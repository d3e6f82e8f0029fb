import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

/** The system's Chromium, the lightest first. Without one, Playwright uses its own: `npx playwright install chromium`. */
const systemChromium = ["chromium-headless-shell", "chromium", "chromium-browser"]
  .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((dir) => join(dir, name)))
  .find((path) => existsSync(path));

export default defineConfig({
  testDir: "e2e",
  globalSetup: "./testing/binary.ts",
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  // These only bound a hang: a loaded machine must not fail a test.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: {
    launchOptions: {
      executablePath: process.env.CHROMIUM ?? systemChromium,
      args: [
        "--disable-gpu",
        "--disable-quic",
        // Tests stay on loopback, whatever a page or the browser itself asks for.
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
      ],
    },
    actionTimeout: 40_000,
    screenshot: "only-on-failure",
  },
});
