import { Text } from "@mantine/core";
import { navigate } from "wouter/use-browser-location";
import { change, rolecall, send } from "../client.js";
import {
  ArchivedTeamsDocument,
  ArchiveTeamDocument,
  CreateTeamDocument,
  MoveTargetsDocument,
  MoveTeamDocument,
  RestoreTeamDocument,
  type TreeTeamFragment as Team,
} from "../operations/generated.js";
import { teamPath, useScope, type TeamNode } from "../shell/scope.js";
import { Archived } from "../ui/Archived.js";
import { confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { Choice, options } from "../ui/inputs.js";
import { Loaded, Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { inTreeOrder } from "../ui/Tree.js";

export function newTeam(parent: Team) {
  const create = (values: Values) =>
    change(CreateTeamDocument, {
      input: {
        parentId: parent.id,
        name: values.text("name"),
        kind: values.optional("kind"),
        description: values.text("description"),
      },
    });
  openDialog(
    `New team in ${parent.name}`,
    <DialogForm submit="Create team" onSubmit={create}>
      <Input name="name" label="Name" required data-autofocus />
      {parent.childKinds.length > 1 && <Choice name="kind" label="Kind" data={parent.childKinds} />}
      <Input name="description" label="Description" />
    </DialogForm>,
  );
}

export function moveTeam(team: TeamNode) {
  openDialog(`Move ${team.name}`, <MoveTeam team={team} />);
}

function MoveTeam({ team }: { team: TeamNode }) {
  const load = useLoad(MoveTargetsDocument, { orgId: useScope().org.id });
  return (
    <Loaded load={load}>
      {({ teamsWith: { nodes } }) => {
        const below = inTreeOrder(nodes, team.id).map(({ node }) => node.id);
        const targets = nodes.filter(
          (t) => t.childKinds.includes(team.kind) && ![team.id, team.parent?.id, ...below].includes(t.id),
        );
        if (targets.length === 0) return <Empty title="There is nowhere else that you could put it" />;
        return (
          <DialogForm
            submit="Move team"
            onSubmit={(values) => change(MoveTeamDocument, { teamId: team.id, parentId: values.text("parentId") })}
          >
            <Choice name="parentId" label="New parent" data={options(targets)} />
            <Text c="dimmed">
              The teams below it move too. Access inherited from the old place ends, and access inherited from the new
              place begins.
            </Text>
          </DialogForm>
        );
      }}
    </Loaded>
  );
}

export function archiveTeam(team: TeamNode) {
  confirm(
    `Archive ${team.name}?`,
    "Everyone loses access to it and to the teams below it. Its data is kept, and it can be restored.",
    "Archive",
    async () => {
      await send(ArchiveTeamDocument, { teamId: team.id });
      if (location.pathname.startsWith(teamPath(team.id)))
        navigate(team.parent ? teamPath(team.parent.id, "teams") : "/");
      await rolecall.apollo.refetchObservableQueries().catch(() => undefined);
    },
  );
}

export function showArchived(team: TeamNode) {
  openDialog(`Archived teams in ${team.name}`, <ArchivedTeams teamId={team.id} />);
}

function ArchivedTeams({ teamId }: { teamId: string }) {
  const load = useLoad(ArchivedTeamsDocument, { teamId });
  return (
    <Paged load={load} list={(data) => data.team?.archivedChildren} empty={<Empty title="No archived teams" />}>
      {(teams) => <Archived things={teams} restore={(teamId) => change(RestoreTeamDocument, { teamId })} />}
    </Paged>
  );
}
