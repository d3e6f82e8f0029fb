import { Badge, Group, Stack, Tabs } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { change } from "../client.js";
import {
  AssignableRolesDocument,
  MembersDocument,
  RemoveMemberDocument,
  TransferOwnershipDocument,
  UpdateMemberDocument,
  type MemberFieldsFragment as Member,
  type RoleOptionFragment,
} from "../operations/generated.js";
import { useMe, useScope } from "../shell/scope.js";
import { attempt, confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { count, When, words } from "../ui/format.js";
import { Choice, options, SearchBox } from "../ui/inputs.js";
import { Actions, AddButton, Grid, Lines, Page, Person, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { Invitations } from "./Invitations.js";
import { Invite } from "./Invite.js";
import { AddMember, EditMember } from "./MemberForms.js";
import { SeatMeter } from "./SeatMeter.js";

export default function Members() {
  const { team, isRoot } = useScope();
  const roles = useLoad(AssignableRolesDocument, { teamId: team.id }).data?.team?.assignableRoles ?? [];
  const invites = useCan("invitation:create", team.id) && roles.length > 0;
  const manages = useCan("team:manage_members", team.id) && roles.length > 0;
  const seesInvitations = useCan("invitation:view", team.id);
  const [tab, setTab] = useState<string | null>("members");
  const actions = (
    <>
      {manages && !isRoot && (
        <AddButton quiet onClick={() => openDialog(`Add someone to ${team.name}`, <AddMember roles={roles} />, "lg")}>
          Add member
        </AddButton>
      )}
      {invites && (
        <AddButton onClick={() => openDialog(`Invite to ${team.name}`, <Invite roles={roles} />, "lg")}>
          Invite
        </AddButton>
      )}
    </>
  );
  const description = isRoot
    ? `Everyone in ${team.name}, with their role in the organization.`
    : `Who has a role on ${team.name}. Others may inherit access from a team above.`;
  return (
    <Page title="Members" description={description} actions={actions}>
      <SeatMeter />
      <Tabs value={seesInvitations ? tab : "members"} onChange={setTab} keepMounted={false}>
        <Tabs.List mb="md">
          <Tabs.Tab value="members">Members</Tabs.Tab>
          {seesInvitations && <Tabs.Tab value="invitations">Invitations</Tabs.Tab>}
        </Tabs.List>
        <Tabs.Panel value="members">
          <MemberList roles={manages ? roles : []} />
        </Tabs.Panel>
        <Tabs.Panel value="invitations">{seesInvitations && <Invitations />}</Tabs.Panel>
      </Tabs>
    </Page>
  );
}

/** `roles` are those that the user may give, and so also take away. */
function MemberList({ roles }: { roles: RoleOptionFragment[] }) {
  const { team } = useScope();
  const [search, setSearch] = useState("");
  const load = useLoad(MembersDocument, { teamId: team.id, search });
  return (
    <Stack>
      <Group>
        <SearchBox label="Search members" onSearch={setSearch} />
      </Group>
      <Section>
        <Paged
          load={load}
          list={(data) => data.team?.members}
          empty={
            <Empty title={search ? "Nobody matches" : "No members yet"}>
              {!search && "People who are added or invited to this team show here."}
            </Empty>
          }
        >
          {(members) => (
            <Grid
              label="Members"
              rows={members}
              columns={[
                { title: "Person", cell: (m) => <Person user={m.user} /> },
                { title: "Role", cell: (m) => <Terms member={m} /> },
                { title: "Joined", minor: true, cell: (m) => <When at={m.createdAt} /> },
                { title: "Ends", minor: true, cell: (m) => <When at={m.expiresAt} never="–" /> },
                {
                  cell: (m) =>
                    roles.some((role) => role.id === m.role.id) && <MemberActions member={m} roles={roles} />,
                },
              ]}
            />
          )}
        </Paged>
      </Section>
    </Stack>
  );
}

function Terms({ member: { role, status, allow, deny, user } }: { member: Member }) {
  const overrides = allow.length + deny.length;
  return (
    <Group gap="xs">
      <Lines first={role.name} second={overrides > 0 && count(overrides, "override")} />
      {status !== "ACTIVE" && <Badge color="yellow">{words(status)}</Badge>}
      {user.isServiceAccount && <Badge color="gray">Service account</Badge>}
    </Group>
  );
}

function MemberActions({ member, roles }: { member: Member; roles: RoleOptionFragment[] }) {
  const { team, org, isRoot } = useScope();
  const { user } = member;
  const ids = { teamId: team.id, userId: user.id };
  const other = user.id !== useMe().user.id;
  const loss = isRoot ? `all access to ${org.name}` : `their role on ${team.name}`;
  const setSuspended = (suspended: boolean) => change(UpdateMemberDocument, { input: { ...ids, suspended } });
  const transfer = () =>
    openDialog(
      `Make ${user.name} the owner?`,
      <DialogForm
        submit="Transfer ownership"
        danger
        onSubmit={(values) =>
          change(TransferOwnershipDocument, { orgId: org.id, userId: user.id, keepRoleId: values.text("keepRoleId") })
        }
      >
        <Choice
          name="keepRoleId"
          label="Your role afterwards"
          description="Only an owner can make you one again."
          data={options(roles.filter((role) => !role.isOwner))}
        />
      </DialogForm>,
    );
  return (
    <Actions
      of={user.name}
      items={[
        {
          label: "Edit access",
          run: () => openDialog(`${user.name} on ${team.name}`, <EditMember member={member} roles={roles} />, "lg"),
        },
        other &&
          member.status === "ACTIVE" && {
            label: "Suspend",
            run: () =>
              confirm(`Suspend ${user.name}?`, `They lose ${loss} until someone reinstates them.`, "Suspend", () =>
                setSuspended(true),
              ),
          },
        other && member.status === "SUSPENDED" && { label: "Reinstate", run: () => attempt(setSuspended(false)) },
        other &&
          isRoot &&
          !user.isServiceAccount &&
          org.rootTeam.viewerRole?.isOwner === true && { label: "Transfer ownership", run: transfer },
        other && {
          label: "Remove",
          danger: true,
          run: () =>
            confirm(`Remove ${user.name}?`, `They lose ${loss} at once.`, "Remove", () =>
              change(RemoveMemberDocument, ids),
            ),
        },
      ]}
    />
  );
}
