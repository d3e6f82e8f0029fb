import { ApolloLink } from "@apollo/client";
import { defer, mergeMap, of } from "rxjs";
import type { Session } from "./session.js";
import { signInOf } from "./tokens.js";

/** The reasons that blame the access token, and not a password or a code among the arguments. */
const tokenReasons: unknown[] = ["TOKEN_EXPIRED", "TOKEN_INVALID", "SESSION_ENDED", "ACCOUNT_DISABLED"];

/**
 * Signs each request. When the server refuses the token, it refreshes the session and sends the
 * request once more, but never on behalf of another sign-in.
 */
export function authLink(session: Session): ApolloLink {
  return new ApolloLink((operation, forward) => {
    const send = (token: string | null) => {
      if (token) {
        const headers = operation.getContext().headers as Record<string, string> | undefined;
        operation.setContext({ headers: { ...headers, authorization: `Bearer ${token}` } });
      }
      return forward(operation);
    };
    const sendAgain = (refused: string, answer: ApolloLink.Result) =>
      defer(() => session.token(refused)).pipe(
        mergeMap((token) => (token && signInOf(token) === signInOf(refused) ? send(token) : of(answer))),
      );
    return defer(() => session.token()).pipe(
      mergeMap((token) =>
        send(token).pipe(mergeMap((answer) => (token && refusesToken(answer) ? sendAgain(token, answer) : of(answer)))),
      ),
    );
  });
}

function refusesToken(answer: ApolloLink.Result): boolean {
  return (answer.errors ?? []).some(
    ({ extensions }) => extensions?.code === "UNAUTHENTICATED" && tokenReasons.includes(extensions.reason),
  );
}
