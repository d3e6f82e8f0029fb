import type { ReactNode } from "react";

interface Node {
  id: string;
  parent?: { id: string } | null;
}

/** Groups nodes by parent. One whose parent is not among them is at the top, under "". */
function childrenOf<T extends Node>(nodes: T[]): Map<string, T[]> {
  const known = new Set(nodes.map((node) => node.id));
  const children = new Map<string, T[]>();
  for (const node of nodes) {
    const parent = node.parent && known.has(node.parent.id) ? node.parent.id : "";
    children.set(parent, [...(children.get(parent) ?? []), node]);
  }
  return children;
}

/** Lists the nodes from `top` down, each after its parent. */
export function inTreeOrder<T extends Node>(nodes: T[], top = ""): { node: T; depth: number }[] {
  const children = childrenOf(nodes);
  const walk = (id: string, depth: number): { node: T; depth: number }[] =>
    (children.get(id) ?? []).flatMap((node) => [{ node, depth }, ...walk(node.id, depth + 1)]);
  return walk(top, 0);
}

export function Tree<T extends Node>({ nodes, children: draw }: { nodes: T[]; children: (node: T) => ReactNode }) {
  const children = childrenOf(nodes);
  const branch = (id: string): ReactNode =>
    children.has(id) && (
      <ul className={id ? undefined : "tree"}>
        {children.get(id)?.map((node) => (
          <li key={node.id}>
            {draw(node)}
            {branch(node.id)}
          </li>
        ))}
      </ul>
    );
  return branch("");
}
