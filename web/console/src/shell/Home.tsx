import { Redirect } from "wouter";
import { MyInvitations } from "../account/MyInvitations.js";
import { AddButton, Page, Section } from "../ui/layout.js";
import { Empty } from "../ui/states.js";
import { newOrganization } from "./NewOrganization.js";
import { teamPath, useMe } from "./scope.js";

/** Leads to the saved team, or else to one that the user is in: a team of their own before a bare root. */
export function Home() {
  const { user, currentTeam, memberships, canCreateOrganizations } = useMe();
  const active = memberships.nodes.filter((m) => m.status === "ACTIVE" && m.team.viewerRole);
  const team = currentTeam ?? (active.find((m) => !m.role.isBasic) ?? active[0])?.team;
  if (team) return <Redirect to={teamPath(team.id)} replace />;
  return (
    <Page
      title={`Welcome, ${user.name}`}
      actions={canCreateOrganizations && <AddButton onClick={newOrganization}>New organization</AddButton>}
    >
      <Section>
        <Empty title="You are not in an organization yet">
          {canCreateOrganizations
            ? "Create one, or accept an invitation to join one."
            : "Accept an invitation to join one."}
        </Empty>
      </Section>
      <MyInvitations />
    </Page>
  );
}
