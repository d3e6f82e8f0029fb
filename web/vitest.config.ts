import { defineConfig } from "vitest/config";

const conditions = ["@rolecall/source"];

export default defineConfig({
  resolve: { conditions },
  ssr: { resolve: { conditions } },
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    globalSetup: "./testing/binary.ts",
    // These only bound a hang: a loaded machine must not fail a test.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000 } },
  },
});
