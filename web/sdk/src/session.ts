import { signInOf, type Tokens, type TokenStore } from "./tokens.js";

/** What `logIn`, `signUp` and `refreshSession` answer with. */
export interface IssuedTokens {
  accessToken: string;
  /** In seconds. */
  expiresIn?: number;
  refreshToken?: string;
}

/**
 * Gets new tokens. It resolves to null when there is no session, which signs the user out, and
 * rejects when it can't tell, which doesn't. With an empty store it is called once, with null, so
 * that a session kept in a cookie can resume.
 */
export type Refresh = (current: Tokens | null) => Promise<IssuedTokens | null>;

/** `unknown` lasts until the first attempt to resume a session has been answered. */
export type SessionStatus = "unknown" | "signedIn" | "signedOut";

/** A token this close to its end, in milliseconds, might not last the trip. */
const margin = 10_000;

/** Holds the tokens of whoever is signed in, and refreshes them once however many ask. */
export class Session {
  #signIn: string | null | undefined;
  #refreshing: Promise<string | null> | undefined;
  /** Counts calls of `start` and `end`, which outrank a refresh that is under way. */
  #decisions = 0;
  readonly #listeners = new Set<() => void>();
  readonly #unwatch: (() => void) | undefined;

  constructor(
    private readonly store: TokenStore,
    private readonly refresh: Refresh,
  ) {
    const tokens = store.get();
    this.#signIn = tokens ? signInOf(tokens.accessToken) : undefined;
    this.#unwatch = store.subscribe?.(() => {
      if (this.#signIn !== undefined || store.get()) this.#notice();
    });
  }

  get status(): SessionStatus {
    if (this.#signIn === undefined) return "unknown";
    return this.#signIn === null ? "signedOut" : "signedIn";
  }

  /** Calls the listener when someone signs in or out, but not on a refresh. Returns the function that stops it. */
  subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  /** Signs in with the answer of any mutation that starts a session. */
  start(issued: IssuedTokens): void {
    this.#decide(issued);
  }

  /** Forgets the tokens. It doesn't tell the server: `logOut` does. */
  end(): void {
    this.#decide(null);
  }

  /**
   * Returns a live access token, or null if nobody is signed in. Use it to call your own backend too.
   * @param refused A token that a server turned down, and that is to be replaced.
   */
  async token(refused?: string): Promise<string | null> {
    if (this.#refreshing) return this.#refreshing;
    const tokens = this.store.get();
    const usable = tokens
      ? tokens.accessToken !== refused && (tokens.expiresAt ?? Infinity) - margin > Date.now()
      : this.status !== "unknown";
    if (usable) return this.#notice();
    const attempt = this.#renew(tokens).finally(() => {
      if (this.#refreshing === attempt) this.#refreshing = undefined;
    });
    return (this.#refreshing = attempt);
  }

  /** Stops watching the store. */
  close(): void {
    this.#unwatch?.();
  }

  async #renew(before: Tokens | null): Promise<string | null> {
    const decisions = this.#decisions;
    const issued = await this.refresh(before);
    if (decisions === this.#decisions && this.store.get()?.accessToken === before?.accessToken) this.#save(issued);
    return this.#notice();
  }

  #decide(issued: IssuedTokens | null): void {
    this.#decisions++;
    this.#refreshing = undefined;
    this.#save(issued);
    this.#notice();
  }

  #save(issued: IssuedTokens | null): void {
    const expiresAt = issued?.expiresIn === undefined ? undefined : Date.now() + issued.expiresIn * 1000;
    this.store.set(issued && { accessToken: issued.accessToken, refreshToken: issued.refreshToken, expiresAt });
  }

  /** Returns the stored token, and tells the listeners if it is another sign-in's. */
  #notice(): string | null {
    const token = this.store.get()?.accessToken ?? null;
    const signIn = token === null ? null : signInOf(token);
    if (signIn !== this.#signIn) {
      this.#signIn = signIn;
      for (const listener of [...this.#listeners]) listener();
    }
    return token;
  }
}
