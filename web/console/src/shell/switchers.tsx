import { Avatar, Button, Group, Menu, Text, UnstyledButton } from "@mantine/core";
import { SwitchTeamDocument } from "@rolecall/client/operations";
import { Check, ChevronsUpDown, Plus } from "lucide-react";
import { useContext } from "react";
import { Link, useLocation } from "wouter";
import { rolecall } from "../client.js";
import { inTreeOrder } from "../ui/Tree.js";
import { newOrganization } from "./NewOrganization.js";
import { TeamContext, teamPath, useMe, useScope, useTeams } from "./scope.js";

/** Saves the team that `/` leads to. Failing to is no reason to stop the user. */
function remember(teamId: string) {
  rolecall.apollo.mutate({ mutation: SwitchTeamDocument, variables: { teamId } }).catch(() => undefined);
}

export function OrganizationSwitcher() {
  const current = useContext(TeamContext)?.organization;
  const roots = useMe().memberships.nodes.filter((m) => m.status === "ACTIVE" && m.team.kind === "organization");
  const name = current?.name ?? "No organization";
  return (
    <Menu position="bottom-start" width="target">
      <Menu.Target>
        <UnstyledButton className="switcher" aria-label={`Organization: ${name}`}>
          <Group gap="xs" wrap="nowrap">
            <Avatar variant="filled" color="indigo" size={26} radius="sm" aria-hidden>
              {current ? Array.from(name)[0]?.toUpperCase() : "–"}
            </Avatar>
            <Text fw={600} flex={1} truncate>
              {name}
            </Text>
            <ChevronsUpDown size={14} />
          </Group>
        </UnstyledButton>
      </Menu.Target>
      <Menu.Dropdown mah="70vh" style={{ overflowY: "auto" }}>
        {roots.map(({ team: { id, organization } }) => (
          <Menu.Item
            key={id}
            component={Link}
            href={teamPath(id)}
            onClick={() => remember(id)}
            rightSection={organization.id === current?.id && <Check size={14} />}
          >
            {organization.name}
          </Menu.Item>
        ))}
        {roots.length > 0 && <Menu.Divider />}
        <NewOrganizationItem />
      </Menu.Dropdown>
    </Menu>
  );
}

function NewOrganizationItem() {
  if (!useMe().canCreateOrganizations)
    return (
      <Menu.Item component={Link} href="/account">
        Your invitations
      </Menu.Item>
    );
  return (
    <Menu.Item leftSection={<Plus size={14} />} onClick={newOrganization}>
      New organization
    </Menu.Item>
  );
}

/** Switching keeps the section, so that one can walk the teams on the Members screen. */
export function TeamSwitcher() {
  const { team, org } = useScope();
  const teams = inTreeOrder(useTeams());
  const [path] = useLocation();
  const section = path.startsWith("/t/") ? path.split("/")[3] : "";
  return (
    <Menu position="bottom-start" width="target">
      <Menu.Target>
        <Button
          variant="default"
          fullWidth
          justify="space-between"
          px="sm"
          fw={500}
          rightSection={<ChevronsUpDown size={14} />}
          aria-label={`Team: ${team.name}`}
        >
          {team.name}
        </Button>
      </Menu.Target>
      <Menu.Dropdown mah="60vh" style={{ overflowY: "auto" }}>
        {teams.map(({ node: { id, name }, depth }) => (
          <Menu.Item
            key={id}
            component={Link}
            href={teamPath(id, section)}
            onClick={() => remember(id)}
            pl={12 + 14 * Math.min(depth, 6)}
            rightSection={id === team.id && <Check size={14} />}
          >
            {name}
          </Menu.Item>
        ))}
        {org.teams.pageInfo.hasNextPage && (
          <Menu.Item component={Link} href={teamPath(team.id, "teams")}>
            Search all teams…
          </Menu.Item>
        )}
      </Menu.Dropdown>
    </Menu>
  );
}
