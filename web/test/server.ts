import { afterAll } from "vitest";
import { startServer, type Server } from "../testing/server.js";

/** Starts a server that lasts as long as the test file. */
export async function serverForFile(settings?: Record<string, string>): Promise<Server> {
  const server = await startServer(settings);
  afterAll(() => server.stop());
  return server;
}
