import type { ApolloClient } from "@apollo/client";
import { EMPTY, Observable, repeat, startWith, switchMap, timer } from "rxjs";
import { backoff } from "./backoff.js";
import { ViewerChangedDocument } from "./operations/generated.js";
import type { Session } from "./session.js";

/** `changed`: the user's access has changed. `opened`: changes are reported from now on, but one may have been missed. */
export type AccessEvent = "opened" | "changed";

/** Follows `viewerChanged` for whoever is signed in, now or later. It never completes and never fails. */
export function accessEvents(apollo: ApolloClient, session: Session): Observable<AccessEvent> {
  const events = new Observable<AccessEvent>((observer) => {
    const context = { queryDeduplication: false, onOpen: () => observer.next("opened") };
    return apollo.subscribe({ query: ViewerChangedDocument, context }).subscribe({
      next: ({ data }) => data && observer.next("changed"),
      complete: () => observer.complete(), // Apollo reports a failure as a last result.
    });
  }).pipe(repeat({ delay: (count) => timer(backoff(count)) }));

  return new Observable((observer) => session.subscribe(() => observer.next(null))).pipe(
    startWith(null),
    switchMap(() => (session.status === "signedOut" ? EMPTY : events)),
  );
}
