// The SDK as a user gets it: packed, and used from a project of their own.
import { execFile } from "node:child_process";
import { copyFile, mkdir, mkdtemp, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { buildSchema } from "graphql";
import { afterAll, beforeAll, expect, test } from "vitest";
import { logIn } from "../testing/api.js";
import { binary, checkout } from "../testing/binary.js";
import { serverForFile } from "./server.js";

const server = await serverForFile();
const web = join(checkout, "web");
const project = await mkdtemp(join(tmpdir(), "rolecall-project-"));
const installed = join(project, "node_modules", "@rolecall", "client");
const timeout = 300_000;

const run = async (command: string, args: string[], cwd = project, env = process.env) =>
  (await promisify(execFile)(command, args, { cwd, env })).stdout;
const rolecall = (...args: string[]) => run(binary, args, project, {});

beforeAll(async () => {
  const tarball = (await run("npm", ["pack", "--silent", "--pack-destination", project], join(web, "sdk"))).trim();
  await mkdir(installed, { recursive: true });
  await run("tar", ["-xzf", tarball, "-C", installed, "--strip-components=1"]);
  await writeFile(join(project, "package.json"), `{"type": "module"}`);

  // Only what the package declares is within its reach.
  const manifest = JSON.parse(await readFile(join(installed, "package.json"), "utf8")) as Record<string, object>;
  for (const name of [
    ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
    "ws",
    "@types/react",
  ]) {
    await mkdir(join(project, "node_modules", name, ".."), { recursive: true });
    await symlink(join(web, "node_modules", name), join(project, "node_modules", name));
  }
}, timeout);

afterAll(() => rm(project, { recursive: true }));

test("the example runs", async () => {
  await copyFile(join(web, "sdk", "example", "main.js"), join(project, "main.js"));

  expect(await run(process.execPath, ["main.js", server.url])).toBe(
    "Bob may create teams: true\nBob may create teams: false\nHe would have to be: admin\n",
  );
});

test("it has the schema, for the user's own code generator", async () => {
  const schema = buildSchema(await readFile(join(installed, "dist", "schema.graphql"), "utf8"));

  expect(schema.getQueryType()?.getFields()).toHaveProperty("canAll");
});

test("after rolecall codegen, a blueprint's code compiles and a misspelt one doesn't", { timeout }, async () => {
  await mkdir(join(project, "blueprints"));
  await writeFile(
    join(project, "blueprints", "shipping.yaml"),
    "description: Parcels.\npermissions:\n  parcel:send: Send parcels\nroles:\n  owner: {owner: true}\n  basic: {basic: true}\n",
  );
  await rolecall("codegen", "typescript", "--blueprints", "blueprints", "-o", "src/permissions.ts");
  await writeFile(
    join(project, "src", "page.ts"),
    `import { useCan } from "@rolecall/client/react";
    useCan("parcel:send", "id");
    useCan("team:edit", "id");
    useCan("parcel:sned", "id");`,
  );
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: "nodenext", types: [] };
  await writeFile(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, include: ["src"] }));

  const report = await run(join(web, "node_modules", ".bin", "tsc"), []).catch(
    (error: unknown) => (error as { stdout: string }).stdout,
  );

  expect(report.trim().split("\n")).toEqual([expect.stringMatching(/^src\/page\.ts\(4,.*"parcel:sned"/)]);
});

test("rolecall codegen --from-database has the codes that a superuser made", async () => {
  await (
    await logIn(server)
  ).send(`mutation { createPermission(input: { code: "kite:fly", name: "Fly kites" }) { id } }`);

  const source = await rolecall("codegen", "go", "--from-database", "--data-dir", server.dataDir);

  expect(source).toMatch(/\tKiteFly += "kite:fly" +\/\/ Fly kites\n/);
});
