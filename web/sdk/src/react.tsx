"use client";

import { ApolloProvider, skipToken, useQuery } from "@apollo/client/react";
import { createContext, useCallback, useContext, useEffect, useSyncExternalStore, type ReactNode } from "react";
import { denied, unanswered, type Answer } from "./checks.js";
import type { Rolecall } from "./client.js";
import { ViewerDocument, type ViewerFieldsFragment } from "./operations/generated.js";
import type { Permission } from "./permissions/index.js";
import type { SessionStatus } from "./session.js";

const Context = createContext<Rolecall | null>(null);

/** Gives the hooks their client, and Apollo's hooks too, and keeps them in step with the user's access. */
export function RolecallProvider({ client, children }: { client: Rolecall; children?: ReactNode }) {
  useEffect(() => client.follow(), [client]);
  return (
    <Context.Provider value={client}>
      <ApolloProvider client={client.apollo}>{children}</ApolloProvider>
    </Context.Provider>
  );
}

export function useRolecall(): Rolecall {
  const client = useContext(Context);
  if (!client) throw new Error("Rolecall's hooks need a <RolecallProvider> above them.");
  return client;
}

export function useSessionStatus(): SessionStatus {
  const { session } = useRolecall();
  return useSyncExternalStore(
    session.subscribe,
    () => session.status,
    () => "unknown",
  );
}

export interface ViewerResult {
  /** Null while loading, and when nobody is signed in. */
  viewer: ViewerFieldsFragment | null;
  loading: boolean;
  error?: Error;
}

/** Who is signed in, with their current team and their first 200 memberships. */
export function useViewer(): ViewerResult {
  const status = useSessionStatus();
  const { data, loading, error } = useQuery(ViewerDocument, status === "signedIn" ? {} : skipToken);
  if (status !== "signedIn") return { viewer: null, loading: status === "unknown" };
  return { viewer: data?.viewer ?? null, loading: loading && !data, error };
}

/** `useCan`, for a caller that tells "no" from "not yet" and from a failure. */
export function useCheck(permission: Permission, teamId: string | null | undefined): Answer {
  const { checks } = useRolecall();
  const subscribe = useCallback(
    (listener: () => void) => (teamId ? checks.watch({ permission, teamId }, listener) : () => undefined),
    [checks, permission, teamId],
  );
  return useSyncExternalStore(
    subscribe,
    () => (teamId ? checks.peek({ permission, teamId }) : denied),
    () => unanswered,
  );
}

/** Whether the user holds the permission on the team. It is false until that is known, and without a team. */
export function useCan(permission: Permission, teamId: string | null | undefined): boolean {
  return useCheck(permission, teamId).allowed;
}

export interface CanProps {
  permission: Permission;
  teamId: string | null | undefined;
  children?: ReactNode;
  /** Shown when the answer is no. */
  fallback?: ReactNode;
  /** Shown until there is an answer. */
  pending?: ReactNode;
}

/** Shows its children to a user who holds the permission on the team. */
export function Can({ permission, teamId, children, fallback = null, pending = null }: CanProps): ReactNode {
  const { allowed, loading } = useCheck(permission, teamId);
  if (loading) return pending;
  return allowed ? children : fallback;
}
