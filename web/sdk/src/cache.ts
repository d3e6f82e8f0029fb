import type { FieldPolicy, Reference, StoreObject, TypePolicies } from "@apollo/client";
import { canonicalStringify } from "@apollo/client/utilities";
import { pagedFields } from "./generated.js";

type Item = Reference | StoreObject;

interface Connection {
  nodes?: Item[];
  edges?: { node?: Item }[];
  pageInfo?: Record<string, unknown>;
  /** The `after` of each page that it holds: null for the first. */
  pages?: (string | null)[];
}

/**
 * Makes `fetchMore({ variables: { after } })` add to a list, whether it selects `nodes` or `edges`.
 * Every other argument makes a list of its own, so a search never mixes with another.
 */
const pagination: FieldPolicy<Connection | null> = {
  keyArgs: (args) => `(${canonicalStringify({ ...args, after: undefined })})`,

  read(existing, { args, canRead }) {
    if (!existing) return existing;
    if (!existing.pages?.includes(afterOf(args))) return undefined;
    return { ...existing, edges: existing.edges?.filter((edge) => !edge.node || canRead(edge.node)) };
  },

  merge(existing, incoming, { args }) {
    const after = afterOf(args);
    if (!existing || !incoming) return incoming && { ...incoming, pages: [after] };
    const merged = { ...existing, ...incoming };
    if (incoming.pageInfo) merged.pageInfo = { ...existing.pageInfo, ...incoming.pageInfo };
    if (after === null) return { ...merged, pages: [null] };

    for (const field of ["startCursor", "hasPreviousPage"]) {
      if (merged.pageInfo && incoming.pageInfo && existing.pageInfo && field in existing.pageInfo)
        merged.pageInfo[field] = existing.pageInfo[field];
    }
    return {
      ...merged,
      nodes: append(existing.nodes, incoming.nodes, (node) => node),
      edges: append(existing.edges, incoming.edges, (edge) => edge.node),
      pages: [...(existing.pages ?? []), after],
    };
  },
};

function afterOf(args: Record<string, unknown> | null): string | null {
  return typeof args?.after === "string" ? args.after : null;
}

/** Leaves out what the list has already, so a page that is fetched twice shows once. */
function append<T>(list: T[] | undefined, more: T[] | undefined, nodeOf: (item: T) => Item | undefined) {
  if (!list || !more) return list ?? more;
  const keyOf = (item: T) => nodeOf(item)?.__ref ?? canonicalStringify(item);
  const known = new Set(list.map(keyOf));
  return [...list, ...more.filter((item) => !known.has(keyOf(item)))];
}

/** The policies for an `InMemoryCache`. Ids are unique across types and tenants, so the rest needs none. */
export const typePolicies: TypePolicies = {
  Viewer: { keyFields: [] },
  Seats: { merge: true },
};

for (const [type, field] of pagedFields) {
  const policy = (typePolicies[type] ??= {});
  policy.fields = { ...policy.fields, [field]: pagination };
}
