import {
  CloseCode,
  createClient,
  type Client,
  type FormattedExecutionResult,
  type Sink,
  type SubscribePayload,
} from "graphql-ws";
import { backoff } from "./backoff.js";
import type { Session } from "./session.js";

type Result = FormattedExecutionResult<Record<string, unknown>, unknown>;

/** One sign-in's graphql-ws client. */
export class Socket {
  readonly #client: Client;
  /** The `onOpen` of each subscription that has one. */
  readonly #openers = new Set<() => void>();
  /** The connection, while the server has accepted it, and who waits for each of its pongs. */
  #line: { socket: WebSocket; pongs: (() => void)[] } | undefined;

  constructor(url: string, session: Session, webSocketImpl?: unknown) {
    let sent: string | undefined, refused: string | undefined;
    this.#client = createClient({
      url,
      webSocketImpl,
      connectionParams: async () => {
        sent = (await session.token(refused)) ?? undefined;
        return sent ? { Authorization: `Bearer ${sent}` } : {};
      },
      retryAttempts: Infinity,
      shouldRetry: () => true,
      retryWait: (retries) => new Promise((resolve) => setTimeout(resolve, backoff(retries))),
      on: {
        connected: (socket) => {
          this.#line = { socket: socket as WebSocket, pongs: [] };
          this.#openers.forEach((onOpen) => this.#confirm(onOpen));
        },
        pong: (received) => {
          if (received) this.#line?.pongs.shift()?.();
        },
        closed: (event) => {
          this.#line = undefined;
          if ((event as { code?: CloseCode }).code === CloseCode.Forbidden) refused = sent;
        },
      },
    });
  }

  /** Returns the function that ends the subscription. */
  subscribe(payload: SubscribePayload, sink: Sink<Result>, onOpen?: () => void): () => void {
    const stop = this.#client.subscribe(payload, sink);
    if (!onOpen) return stop;
    const opener = () => {
      if (this.#openers.has(opener)) onOpen();
    };
    this.#openers.add(opener);
    this.#confirm(opener);
    return () => {
      this.#openers.delete(opener);
      stop();
    };
  }

  close(): void {
    Promise.resolve(this.#client.dispose()).catch(() => undefined); // It rejects if it could not connect.
  }

  /**
   * The protocol doesn't acknowledge a subscription. But the server takes messages in order, so a pong
   * does. The timer lets graphql-ws send its subscribe message first.
   */
  #confirm(onOpen: () => void): void {
    const line = this.#line;
    if (!line) return;
    setTimeout(() => {
      if (line.socket.readyState !== line.socket.OPEN) return;
      line.pongs.push(onOpen);
      line.socket.send('{"type":"ping"}');
    });
  }
}
