import type { OperationVariables, TypedDocumentNode, WatchQueryFetchPolicy } from "@apollo/client";
import { skipToken, useQuery } from "@apollo/client/react";
import { Box, Button, Group, Text } from "@mantine/core";
import { useState, type ReactNode } from "react";
import { Failure, Loading } from "./states.js";

export interface Load<Data> {
  data: Data | undefined;
  error: unknown;
  retry: () => void;
  more: (after: string) => Promise<unknown>;
}

/** Once answered, a query follows the cache without asking again, until its variables change. */
function nextFetchPolicy(
  _: unknown,
  { reason, initialFetchPolicy }: { reason: string; initialFetchPolicy: WatchQueryFetchPolicy },
) {
  return reason === "variables-changed" || initialFetchPolicy === "no-cache" ? initialFetchPolicy : "cache-first";
}

/** Shows what is cached while it asks again, and the last answer while a new search is under way. */
export function useLoad<Data, Variables extends OperationVariables>(
  query: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  { skip, ...options }: { skip?: boolean } & Pick<useQuery.Options, "fetchPolicy" | "context"> = {},
): Load<Data> {
  const untyped = query as TypedDocumentNode<Data>;
  const result = useQuery(
    untyped,
    skip ? skipToken : { variables, fetchPolicy: "cache-and-network", nextFetchPolicy, ...options },
  );
  return {
    data: skip ? undefined : (result.data ?? result.previousData),
    error: result.error,
    retry: () => void result.refetch().catch(() => undefined),
    more: (after) => result.fetchMore({ variables: { after } }),
  };
}

/** The loading and error states of a query. */
export function Loaded<Data>({ load, children }: { load: Load<Data>; children: (data: Data) => ReactNode }) {
  if (load.error) {
    return (
      <Box p="md">
        <Failure error={load.error} retry={load.retry} />
      </Box>
    );
  }
  return load.data === undefined ? <Loading /> : children(load.data);
}

interface Connection<Node> {
  nodes: Node[];
  totalCount?: number;
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

interface PagedProps<Data, Node> {
  load: Load<Data>;
  list: (data: Data) => Connection<Node> | null | undefined;
  empty: ReactNode;
  children: (nodes: Node[], data: Data) => ReactNode;
}

/** `Loaded` for a connection, with its empty state and a way to its next page. */
export function Paged<Data, Node>({ load, list, empty, children }: PagedProps<Data, Node>) {
  return (
    <Loaded load={load}>
      {(data) => {
        const connection = list(data);
        if (!connection?.nodes.length) return empty;
        return (
          <>
            {children(connection.nodes, data)}
            {connection.pageInfo.hasNextPage && <More connection={connection} more={load.more} />}
          </>
        );
      }}
    </Loaded>
  );
}

function More({ connection, more }: { connection: Connection<unknown>; more: Load<unknown>["more"] }) {
  const [state, setState] = useState<{ busy?: boolean; error?: unknown }>({});
  const next = () => {
    setState({ busy: true });
    more(connection.pageInfo.endCursor ?? "").then(
      () => setState({}),
      (error: unknown) => setState({ error }),
    );
  };
  if (state.error) return <Failure error={state.error} retry={next} />;
  return (
    <Group justify="center" p="sm">
      {connection.totalCount !== undefined && (
        <Text c="dimmed">
          {connection.nodes.length} of {connection.totalCount}
        </Text>
      )}
      <Button variant="default" size="xs" loading={state.busy} onClick={next}>
        Show more
      </Button>
    </Group>
  );
}
