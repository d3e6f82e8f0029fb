import { execFileSync } from "node:child_process";
import { join } from "node:path";

/** The top of the checkout. */
export const checkout = join(import.meta.dirname, "..", "..");

/** The binary under test: the one that TEST_BINARY names, else a build of this checkout. */
export const binary = process.env.TEST_BINARY ?? join(checkout, "bin", "rolecall-test");

/** Both test runners call this once, before any test. Go leaves a binary that is up to date alone. */
export default function build(): void {
  if (!process.env.TEST_BINARY) {
    execFileSync("go", ["build", "-trimpath", "-o", binary, "."], { cwd: checkout, stdio: "inherit" });
  }
}
