import { HttpLink } from "@apollo/client";
import { memoryStore, Rolecall, type RolecallOptions } from "@rolecall/client";
import { onTestFinished } from "vitest";
import WebSocket from "ws";
import type { Person } from "../testing/api.js";
import type { Server } from "../testing/server.js";

interface Sent {
  operationName: string;
  variables: Record<string, unknown>;
}

/** Makes a client that lasts as long as the test, and that records what it sends over HTTP. */
export function connect(server: Server, person?: Person, options: Partial<RolecallOptions> = {}) {
  const requests: Sent[] = [];
  const network = {
    /** Runs between the server's answer and the client's reading of it. */
    onAnswer: (() => undefined) as (name: string) => Promise<void> | undefined,
    sent: (name: string) => requests.filter((request) => request.operationName === name),
  };
  const http = new HttpLink({
    uri: `${server.url}/graphql`,
    async fetch(url, init) {
      const request = JSON.parse(init?.body as string) as Sent;
      requests.push(request);
      // Node's fetch refuses jsdom's signals.
      const response = await fetch(url, { ...init, signal: null });
      await network.onAnswer(request.operationName);
      return response;
    },
  });
  const store = options.store ?? memoryStore();
  const client = new Rolecall({ url: server.url, http, store, webSocketImpl: WebSocket, ...options });
  if (person) client.session.start(person.session);
  onTestFinished(() => client.close());
  return { client, network, store };
}

/** Holds back the next answer to an operation. */
export function holdAnswer(network: ReturnType<typeof connect>["network"], operationName: string) {
  let release = (): void => undefined;
  const released = new Promise<void>((resolve) => (release = resolve));
  const arrived = new Promise<void>((resolve) => {
    network.onAnswer = (name) => {
      if (name !== operationName) return;
      network.onAnswer = () => undefined;
      resolve();
      return released;
    };
  });
  return { arrived, release };
}

/** Changes a token's signature, so that the server refuses it while the client thinks it good. */
export function spoil(token: string): string {
  return token.slice(0, token.lastIndexOf(".") + 1) + "A".repeat(86);
}
