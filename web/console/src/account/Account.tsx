import { Badge, Button, Group, SimpleGrid, Text } from "@mantine/core";
import { ChangePasswordDocument } from "@rolecall/client/operations";
import { useState } from "react";
import { change, logOut, send } from "../client.js";
import {
  EndSessionDocument,
  LeaveTeamDocument,
  ResendVerificationDocument,
  SessionsDocument,
  UpdateProfileDocument,
} from "../operations/generated.js";
import { useMe, type Me } from "../shell/scope.js";
import { attempt, confirm } from "../ui/dialogs.js";
import { Form, Input, type Values } from "../ui/Form.js";
import { When } from "../ui/format.js";
import { Actions, Grid, Lines, Page, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { MyInvitations } from "./MyInvitations.js";

export default function Account() {
  const { user } = useMe();
  const changePassword = async (values: Values, form: HTMLFormElement) => {
    await change(ChangePasswordDocument, { current: values.text("current"), new: values.text("new") });
    form.reset();
  };
  return (
    <Page title="Account" description="One account for all your organizations.">
      <SimpleGrid cols={{ base: 1, md: 2 }} spacing="lg">
        <Section title="Profile" padded>
          <Form
            submit="Save"
            done="Saved"
            onSubmit={(values) => change(UpdateProfileDocument, { name: values.text("name") })}
          >
            <Input name="name" label="Name" defaultValue={user.name} required />
            <Input name="email" label="Email address" value={user.email ?? ""} readOnly variant="filled" />
            {!user.emailVerified && <Unverified />}
          </Form>
        </Section>
        <Section title="Password" padded>
          <Form submit="Change password" done="Changed. Your other sessions have ended." onSubmit={changePassword}>
            <Input name="current" label="Current password" type="password" autoComplete="current-password" required />
            <Input name="new" label="New password" type="password" autoComplete="new-password" required />
          </Form>
        </Section>
      </SimpleGrid>
      <MyInvitations />
      <Memberships />
      <Sessions />
    </Page>
  );
}

function Unverified() {
  const [sent, setSent] = useState(false);
  return (
    <Group gap="xs">
      <Badge color="yellow">Not verified</Badge>
      {sent ? (
        <Text role="status">A link is on its way.</Text>
      ) : (
        <Button
          size="compact-sm"
          variant="subtle"
          onClick={() => attempt(send(ResendVerificationDocument, {}).then(() => setSent(true)))}
        >
          Send the link again
        </Button>
      )}
    </Group>
  );
}

function leave({ team }: Me["memberships"]["nodes"][number]) {
  const consequence =
    team.kind === "organization" ? "You leave all of its teams too." : "You lose the role that you have there.";
  confirm(`Leave ${team.name}?`, `${consequence} Only an administrator can bring you back.`, "Leave", () =>
    change(LeaveTeamDocument, { teamId: team.id }),
  );
}

function Memberships() {
  const { nodes } = useMe().memberships;
  return (
    <Section title="Memberships">
      {nodes.length === 0 ? (
        <Empty title="No memberships" />
      ) : (
        <Grid
          label="Your memberships"
          rows={nodes}
          columns={[
            {
              title: "Team",
              cell: ({ team }) => (
                <Lines
                  first={team.name}
                  second={team.kind === "organization" ? "Organization" : team.organization.name}
                />
              ),
            },
            {
              title: "Role",
              cell: (m) => (m.status === "ACTIVE" ? m.role.name : `${m.role.name} (${m.status.toLowerCase()})`),
            },
            {
              cell: (m) => (
                <Actions
                  of={m.team.name}
                  items={[m.status === "ACTIVE" && { label: "Leave", danger: true, run: () => leave(m) }]}
                />
              ),
            },
          ]}
        />
      )}
    </Section>
  );
}

/** "Firefox on Linux". Most browsers also name their ancestors, so the order matters. */
function device(userAgent: string): string {
  const first = (...names: string[]) => names.find((name) => userAgent.includes(name));
  const browser = first("Edg", "Firefox", "Chrome", "Safari")?.replace("Edg", "Edge");
  const system = first("iPhone", "iPad", "Android", "Windows", "Mac", "Linux");
  return browser && system ? `${browser} on ${system}` : userAgent || "Unknown client";
}

function Sessions() {
  const load = useLoad(SessionsDocument, {});
  const end = (id: string) =>
    confirm("End this session?", "That device will have to log in again.", "End session", () =>
      change(EndSessionDocument, { id }),
    );
  const endAll = () =>
    confirm("Log out everywhere?", "Every session ends, this one too.", "Log out everywhere", () => logOut(true));
  const button = (
    <Button size="xs" variant="default" onClick={endAll}>
      Log out everywhere
    </Button>
  );
  return (
    <Section title="Sessions" actions={button}>
      <Paged load={load} list={(data) => data.viewer?.sessions} empty={<Empty title="No sessions" />}>
        {(sessions) => (
          <Grid
            label="Your sessions"
            rows={sessions}
            columns={[
              {
                title: "Device",
                cell: (s) => <Lines first={device(s.userAgent)} second={s.isCurrent && "This session"} />,
              },
              { title: "Started", minor: true, cell: (s) => <When at={s.createdAt} exact /> },
              { title: "Last active", cell: (s) => <When at={s.refreshedAt} exact /> },
              {
                cell: (s) => (
                  <Actions
                    of={device(s.userAgent)}
                    items={[!s.isCurrent && { label: "End session", danger: true, run: () => end(s.id) }]}
                  />
                ),
              },
            ]}
          />
        )}
      </Paged>
    </Section>
  );
}
