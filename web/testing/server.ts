import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { binary } from "./binary.js";

/** The password of every account that tests make. */
export const password = "correct horse battery";

/** The superuser that a server starts with. Set both of its variables to "" for a server that has none. */
export const adminEmail = "admin@example.com";

/** The real binary, serving a new SQLite database on a free loopback port. */
export interface Server {
  /** Like `http://127.0.0.1:41234`. */
  url: string;
  dataDir: string;
  /** All that it has printed and logged. */
  output(): string;
  /** The mail that it has written so far, as raw messages, oldest first. */
  mail(): Promise<string[]>;
  /** Stops it, runs `meanwhile`, and starts it again with the same data and port. */
  restart(meanwhile?: () => Promise<void>): Promise<void>;
  /** Stops it and deletes its data. */
  stop(): Promise<void>;
}

/** Starts a server with these environment variables, and none of the caller's own settings. */
export async function startServer(settings: Record<string, string> = {}, args: string[] = []): Promise<Server> {
  const dataDir = await mkdtemp(join(tmpdir(), "rolecall-test-"));
  const env = {
    ROLECALL_ADDR: "127.0.0.1:0",
    ROLECALL_DATA_DIR: dataDir,
    ROLECALL_RATE_LIMIT: "off",
    ROLECALL_ADMIN_EMAIL: adminEmail,
    ROLECALL_ADMIN_PASSWORD: password,
    ...settings,
  };
  const removeData = () => rm(dataDir, { recursive: true, force: true });
  let running = await launch(env, args).catch(async (error: unknown) => {
    await removeData();
    throw error;
  });
  return {
    url: running.url,
    dataDir,
    output: () => running.output(),
    mail: () => readMail(join(dataDir, "mail")),
    async restart(meanwhile) {
      await running.stop();
      await meanwhile?.();
      running = await launch({ ...env, ROLECALL_ADDR: new URL(running.url).host }, args);
    },
    async stop() {
      await running.stop();
      await removeData();
    },
  };
}

async function launch(env: Record<string, string>, args: string[]) {
  const child = spawn(binary, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  const kill = () => child.kill();
  process.once("exit", kill);
  const closed = once(child, "close").finally(() => process.off("exit", kill));
  let output = "";
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        output += text;
        const address = /running at (\S+)\n/.exec(output)?.[1];
        if (address) resolve(address);
      });
    }
    closed.then(() => reject(new Error(`The server did not start:\n${output}`)), reject);
  });
  await fetch(`${url}/readyz`); // The port is bound by now, so this waits until it serves.
  return {
    url,
    output: () => output,
    async stop() {
      kill();
      await closed;
    },
  };
}

async function readMail(dir: string): Promise<string[]> {
  const names = await readdir(dir).catch(() => []);
  const messages = names.filter((name) => name.endsWith(".eml")).sort();
  return Promise.all(messages.map((name) => readFile(join(dir, name), "utf8")));
}
