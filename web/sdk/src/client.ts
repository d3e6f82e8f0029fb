import { ApolloClient, ApolloLink, HttpLink, InMemoryCache, type ApolloCache } from "@apollo/client";
import { OperationTypeNode } from "graphql";
import { finalize, share, Subject, takeUntil, tap, type Observable } from "rxjs";
import { authLink } from "./auth-link.js";
import { typePolicies } from "./cache.js";
import { Checks, type Answer, type Question } from "./checks.js";
import { findError } from "./errors.js";
import { accessEvents } from "./live.js";
import {
  CanAllDocument,
  LogInDocument,
  LogOutDocument,
  RefreshSessionDocument,
  SignUpDocument,
  ViewerDocument,
  type SignUpInput,
} from "./operations/generated.js";
import type { Permission } from "./permissions/index.js";
import { Session, type Refresh } from "./session.js";
import { SocketLink } from "./socket-link.js";
import { memoryStore, type TokenStore } from "./tokens.js";

export interface RolecallOptions {
  /** The server's address, without `/graphql`. In a browser, "" is the page's own origin. */
  url: string;
  /** Default: `memoryStore()`. */
  store?: TokenStore;
  /** Default: `refreshSession` with the stored refresh token. */
  refresh?: Refresh;
  /** The link that sends queries and mutations, such as an `UploadHttpLink`. Default: an `HttpLink`. */
  http?: ApolloLink;
  /** Default: an `InMemoryCache` with `typePolicies`. */
  cache?: ApolloCache;
  /** A WebSocket class, where there is no global one, as in Node 20. */
  webSocketImpl?: unknown;
}

/** A session, an Apollo client that uses it, and permission checks that follow the user's access. */
export class Rolecall {
  readonly apollo: ApolloClient;
  readonly session: Session;
  /** @internal */
  readonly checks = new Checks((questions) => this.#canAll(questions));
  readonly #socket: SocketLink;
  readonly #live: Observable<unknown>;
  readonly #closed = new Subject<void>();
  #cleared: Promise<unknown> = Promise.resolve();

  constructor(options: RolecallOptions) {
    const endpoint = new URL(
      `${options.url.replace(/\/+$/, "")}/graphql`,
      (globalThis as { location?: Location }).location?.href,
    ).href;
    const http = options.http ?? new HttpLink({ uri: endpoint });
    this.session = new Session(options.store ?? memoryStore(), options.refresh ?? refreshOver(http));
    this.#socket = new SocketLink(endpoint.replace(/^http/, "ws"), this.session, options.webSocketImpl);
    this.apollo = new ApolloClient({
      cache: options.cache ?? new InMemoryCache({ typePolicies }),
      link: ApolloLink.split(
        (operation) => operation.operationType === OperationTypeNode.SUBSCRIPTION,
        this.#socket,
        authLink(this.session).concat(http),
      ),
    });
    this.#forgetEachUser();
    this.#live = this.#followAccess();
  }

  /** Starts a session, and returns who signed in. */
  async logIn(email: string, password: string) {
    const { data } = await this.apollo.mutate({ mutation: LogInDocument, variables: { email, password }, ...uncached });
    const session = present(data).logIn;
    this.session.start(session);
    await this.#cleared;
    return session.user;
  }

  /** Creates an account and starts its session. Where sign-up needs approval, `user` is null. */
  async signUp(input: SignUpInput) {
    const { data } = await this.apollo.mutate({ mutation: SignUpDocument, variables: { input }, ...uncached });
    const { session, signupRequestId } = present(data).signUp;
    if (session) this.session.start(session);
    await this.#cleared;
    return { user: session?.user ?? null, signupRequestId };
  }

  /** Ends the session. If the server can't be told, it rejects, but the tokens and the cache are gone all the same. */
  async logOut({ everywhere = false } = {}): Promise<void> {
    try {
      await this.apollo.mutate({ mutation: LogOutDocument, variables: { everywhere }, ...uncached });
    } catch (error) {
      if (!findError(error, "UNAUTHENTICATED")) throw error;
    } finally {
      this.session.end();
      await this.#cleared;
    }
  }

  /** Asks the server once. It is false when nobody is signed in. */
  async can(permission: Permission, teamId: string): Promise<boolean> {
    return (await this.#canAll([{ permission, teamId }]))[0] === true;
  }

  /** Calls the listener with the answer, and again whenever it changes. Returns the function that stops it. */
  watch(permission: Permission, teamId: string, listener: (answer: Answer) => void): () => void {
    const report = () => listener(this.checks.peek({ permission, teamId }));
    const stops = [this.checks.watch({ permission, teamId }, report), this.follow()];
    report();
    return () => stops.forEach((stop) => stop());
  }

  /** Keeps checks and active queries in step with the user's access. Returns the function that stops it. */
  follow(): () => void {
    const subscription = this.#live.subscribe();
    return () => subscription.unsubscribe();
  }

  /** Closes the socket and stops all work. The session stays. */
  close(): void {
    this.#closed.next();
    this.#socket.close();
    this.session.close();
    this.apollo.stop();
  }

  async #canAll(checks: Question[]): Promise<boolean[]> {
    if (!(await this.session.token())) return checks.map(() => false);
    const { data } = await this.apollo.query({
      query: CanAllDocument,
      variables: { checks },
      context: fresh,
      ...uncached,
    });
    return present(data).canAll;
  }

  #followAccess(): Observable<unknown> {
    return accessEvents(this.apollo, this.session).pipe(
      tap((event) => {
        this.checks.refresh();
        // Sockets reopen whenever a token expires, which is no reason to send every list back to its first page.
        if (event === "changed") this.#refetch();
        else this.apollo.query({ query: ViewerDocument, fetchPolicy: "network-only", context: fresh }).catch(ignore);
      }),
      takeUntil(this.#closed),
      finalize(() => this.checks.refresh()),
      share(),
    );
  }

  /** Nothing that one sign-in loaded is shown to the next. */
  #forgetEachUser(): void {
    let resumed = this.session.status !== "unknown";
    this.session.subscribe(() => {
      if (resumed) {
        this.checks.refresh({ forget: true });
        // Clearing fails the queries under way. When a session has ended, they first get to say so.
        const ended = this.session.status === "signedOut";
        const cleared = ended ? nextTurn().then(() => this.apollo.clearStore()) : this.apollo.clearStore();
        this.#cleared = cleared.then(() => this.#refetch());
      }
      resumed = true;
    });
  }

  /** Each query reports its own failure. */
  #refetch(): void {
    this.apollo.refetchObservableQueries().catch(ignore);
  }
}

const uncached = { fetchPolicy: "no-cache", errorPolicy: "none" } as const;

/** A request that is already under way may have been answered before the change that prompts the next. */
const fresh = { queryDeduplication: false };

const ignore = () => undefined;

function refreshOver(link: ApolloLink): Refresh {
  const unsigned = new ApolloClient({ link, cache: new InMemoryCache(), devtools: { enabled: false } });
  return async (tokens) => {
    if (!tokens?.refreshToken) return null;
    try {
      const variables = { refreshToken: tokens.refreshToken };
      return present((await unsigned.mutate({ mutation: RefreshSessionDocument, variables, ...uncached })).data)
        .refreshSession;
    } catch (error) {
      if (findError(error, "UNAUTHENTICATED")) return null;
      throw error;
    }
  };
}

function present<Data>(data: Data | undefined): Data {
  if (!data) throw new Error("The answer has neither data nor errors. Check that the URL is a Rolecall server's.");
  return data;
}

function nextTurn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}
