import { createContext, useContext } from "react";
import type { MeQuery, ScopeFieldsFragment } from "../operations/generated.js";

export type Me = NonNullable<MeQuery["viewer"]>;
export type TeamNode = ScopeFieldsFragment["organization"]["teams"]["nodes"][number];

export const MeContext = createContext<Me | null>(null);
export const TeamContext = createContext<ScopeFieldsFragment | null>(null);

/** Who is signed in. */
export function useMe(): Me {
  const me = useContext(MeContext);
  if (!me) throw new Error("This screen needs a session.");
  return me;
}

/** The team in the URL, and its organization. */
export function useScope() {
  const team = useContext(TeamContext);
  if (!team) throw new Error("This screen needs a team in its address.");
  const org = team.organization;
  return { team, org, rootId: org.rootTeam.id, isRoot: org.rootTeam.id === team.id };
}

/** The organization's teams that the user may view or is a member of. The root is always among them. */
export function useTeams(): TeamNode[] {
  const { team, org } = useScope();
  const own = useMe().memberships.nodes.filter((m) => m.status === "ACTIVE" && m.team.organization.id === org.id);
  const all = [org.rootTeam, ...org.teams.nodes, ...own.map((m) => m.team), team];
  return [...new Map(all.map((t) => [t.id, t])).values()];
}

export function teamPath(teamId: string, section = ""): string {
  return `/t/${teamId}${section && `/${section}`}`;
}
