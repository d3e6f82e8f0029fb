import { serverAudits } from "graphql-http";
import { expect, test } from "vitest";
import { serverForFile } from "./server.js";

const server = await serverForFile();
const audits = serverAudits({ url: `${server.url}/graphql` });

test("the suite has all of its audits", () => {
  expect(audits).toHaveLength(61);
});

test.for(audits)("$id $name", async (audit) => {
  const result = await audit.fn();
  expect(result.status, "reason" in result ? result.reason : undefined).toBe("ok");
});
