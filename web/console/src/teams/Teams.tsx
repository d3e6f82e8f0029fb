import { Anchor, Badge, Box, Group, Text } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { Link } from "wouter";
import { TeamsDocument, type TreeTeamFragment } from "../operations/generated.js";
import { teamPath, useScope } from "../shell/scope.js";
import { SearchBox } from "../ui/inputs.js";
import { Actions, AddButton, Page, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { Tree } from "../ui/Tree.js";
import { archiveTeam, moveTeam, newTeam, showArchived } from "./dialogs.js";

export default function Teams() {
  const { org, rootId } = useScope();
  const [search, setSearch] = useState("");
  const load = useLoad(TeamsDocument, { orgId: org.id, search });
  const root = load.data?.organization?.rootTeam;
  const creates = useCan("team:create", rootId) && root && root.childKinds.length > 0;
  return (
    <Page
      title="Teams"
      description="A role that cascades also applies in every team below the one where it is held."
      actions={creates && <AddButton onClick={() => newTeam(root)}>New team</AddButton>}
    >
      <Group>
        <SearchBox label="Search teams" onSearch={setSearch} />
      </Group>
      <Section>
        <Paged
          load={load}
          list={(data) => data.organization?.teams}
          empty={<Empty title={search ? "No team matches" : "No teams that you may view"} />}
        >
          {(teams) => (
            <Box p="md">
              <Tree nodes={teams}>{(team) => <TeamRow team={team} />}</Tree>
            </Box>
          )}
        </Paged>
      </Section>
    </Page>
  );
}

function TeamRow({ team }: { team: TreeTeamFragment }) {
  const creates = useCan("team:create", team.id) && team.childKinds.length > 0;
  const deletes = useCan("team:delete", team.id);
  const movable = deletes && team.kind !== "organization";
  return (
    <Group h={40} gap="sm" wrap="nowrap">
      <Anchor component={Link} href={teamPath(team.id)} c="inherit" fw={500} truncate>
        {team.name}
      </Anchor>
      {team.kind !== "team" && <Badge color="gray">{team.kind}</Badge>}
      <Text c="dimmed" flex={1} truncate>
        {team.description}
      </Text>
      <Actions
        of={team.name}
        items={[
          creates && { label: "New team below", run: () => newTeam(team) },
          movable && { label: "Move", run: () => moveTeam(team) },
          deletes && { label: "Archived teams below", run: () => showArchived(team) },
          movable && { label: "Archive", danger: true, run: () => archiveTeam(team) },
        ]}
      />
    </Group>
  );
}
