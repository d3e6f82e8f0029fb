import { ApolloLink, CombinedGraphQLErrors } from "@apollo/client";
import { getMainDefinition } from "@apollo/client/utilities";
import { print, type GraphQLFormattedError, type OperationDefinitionNode } from "graphql";
import { defer, mergeMap, Observable, Subject, takeUntil } from "rxjs";
import type { Session } from "./session.js";
import { Socket } from "./socket.js";

declare module "@apollo/client" {
  interface DefaultContext {
    /** For a subscription: called once the server is following it, and again after each reconnection. */
    onOpen?: () => void;
  }
}

/**
 * Carries subscriptions over one WebSocket, which is open while there are any. It reconnects for as
 * long as it takes, with a fresh token. Subscriptions complete when their sign-in ends.
 */
export class SocketLink extends ApolloLink {
  readonly #closed = new Subject<void>();
  #socket: Socket | undefined;

  constructor(
    private readonly url: string,
    private readonly session: Session,
    private readonly webSocketImpl?: unknown,
  ) {
    super();
    session.subscribe(() => this.close());
  }

  override request(operation: ApolloLink.Operation): Observable<ApolloLink.Result> {
    // A session that is yet to resume must do so first, or resuming would end this subscription.
    const resumed = async () => (this.session.status === "unknown" ? this.session.token() : null);
    return defer(resumed).pipe(
      mergeMap(() => {
        if (this.session.status !== "signedIn") throw signedOut();
        return this.#results(operation).pipe(takeUntil(this.#closed));
      }),
    );
  }

  /** Completes every subscription. */
  close(): void {
    this.#closed.next();
    this.#socket?.close();
    this.#socket = undefined;
  }

  #results(operation: ApolloLink.Operation): Observable<ApolloLink.Result> {
    const { query, operationName } = operation;
    const definition = getMainDefinition(query) as OperationDefinitionNode;
    const resumes = definition.variableDefinitions?.some((v) => v.variable.name.value === "after");
    return new Observable((observer) => {
      // A reconnection sends this same object again, and so goes on from the last event.
      const variables = { ...operation.variables };
      this.#socket ??= new Socket(this.url, this.session, this.webSocketImpl);
      return this.#socket.subscribe(
        { query: print(query), variables, operationName },
        {
          next(result) {
            const event = result.data?.activity as { id?: string } | undefined;
            if (resumes && event?.id) variables.after = event.id;
            observer.next(result as ApolloLink.Result);
          },
          error: (cause) => observer.error(asError(cause)),
          complete: () => observer.complete(),
        },
        operation.getContext().onOpen,
      );
    });
  }
}

function signedOut(): Error {
  const extensions = { code: "UNAUTHENTICATED", reason: "NO_CREDENTIAL" };
  return new CombinedGraphQLErrors({ errors: [{ message: "Sign in before you subscribe.", extensions }] });
}

function asError(cause: unknown): Error {
  if (cause instanceof Error) return cause;
  if (Array.isArray(cause)) return new CombinedGraphQLErrors({ errors: cause as GraphQLFormattedError[] });
  const { code, reason } = cause as Partial<CloseEvent>;
  return new Error(`The WebSocket closed with code ${code ?? 0}. ${reason ?? ""}`, { cause });
}
