import { Alert, Badge, Button, Group, SimpleGrid, Stack } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { change } from "../client.js";
import {
  ChecklistsDocument,
  ConfigureEmailAgentDocument,
  DisableEmailAgentDocument,
  EmailAgentDocument,
  EnableEmailAgentDocument,
  type AgentFieldsFragment as Agent,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { attempt, confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { When } from "../ui/format.js";
import { Choice, options } from "../ui/inputs.js";
import { Lines, Section } from "../ui/layout.js";
import { Loaded, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

export default function EmailAgent() {
  const teamId = useScope().team.id;
  const [configures, enables, disables] = [
    useCan("email_agent:configure", teamId),
    useCan("email_agent:enable", teamId),
    useCan("email_agent:disable", teamId),
  ];
  const disable = () =>
    confirm(
      "Disable the agent?",
      "It stops collecting contracts and sending reminders. Its settings stay.",
      "Disable",
      () => change(DisableEmailAgentDocument, { teamId }),
    );
  const actions = (agent: Agent | null | undefined) => (
    <Group gap="xs">
      {configures && (
        <Button
          variant={agent ? "default" : "filled"}
          onClick={() => openDialog("Email agent", <AgentForm agent={agent} />, "lg")}
        >
          Configure
        </Button>
      )}
      {agent?.enabled === false && enables && (
        <Button onClick={() => attempt(change(EnableEmailAgentDocument, { teamId }))}>Enable</Button>
      )}
      {agent?.enabled && disables && (
        <Button variant="default" onClick={disable}>
          Disable
        </Button>
      )}
    </Group>
  );
  return (
    <Loaded load={useLoad(EmailAgentDocument, { teamId })}>
      {({ team }) => (
        <Section
          title="Email agent"
          description="It turns documents mailed to a Microsoft 365 inbox into contracts, and mails reminders before they expire."
          actions={actions(team?.emailAgent)}
          padded
        >
          {team?.emailAgent ? (
            <AgentState agent={team.emailAgent} />
          ) : (
            <Empty title="Not configured">
              It needs an inbox of its own, and an app registration in Microsoft Entra.
            </Empty>
          )}
        </Section>
      )}
    </Loaded>
  );
}

function AgentState({ agent }: { agent: Agent }) {
  return (
    <Stack>
      {agent.lastError && <Alert color="red">{agent.lastError}</Alert>}
      <SimpleGrid cols={{ base: 1, xs: 2, md: 3 }}>
        <Lines
          first={<Badge color={agent.enabled ? "green" : "gray"}>{agent.enabled ? "Enabled" : "Disabled"}</Badge>}
          second="Status"
        />
        <Lines first={agent.inboxEmail} second="Inbox" />
        <Lines first={<When at={agent.lastSyncedAt} exact />} second="Last read" />
        <Lines first={agent.defaultChecklist?.name ?? "None"} second="Checklist for new contracts" />
        <Lines first={agent.reminderDays.join(", ") || "None"} second="Reminders, in days before expiry" />
      </SimpleGrid>
    </Stack>
  );
}

function AgentForm({ agent }: { agent: Agent | null | undefined }) {
  const teamId = useScope().team.id;
  const checklists = useLoad(ChecklistsDocument, { teamId }, { skip: !useCan("checklist:view", teamId) }).data?.team
    ?.checklists;
  const save = (values: Values) => {
    const input = {
      teamId,
      inboxEmail: values.text("inboxEmail"),
      tenantId: values.text("tenantId"),
      clientId: values.text("clientId"),
      clientSecret: values.optional("clientSecret") ?? undefined,
      defaultChecklistId: checklists ? values.optional("defaultChecklistId") : undefined,
      reminderDays: values.list("reminderDays", /[,\s]/).map(Number),
    };
    return change(ConfigureEmailAgentDocument, { input });
  };
  return (
    <DialogForm submit="Save" onSubmit={save}>
      <Input name="inboxEmail" type="email" label="Inbox" defaultValue={agent?.inboxEmail} required data-autofocus />
      <Input name="tenantId" label="Directory (tenant) ID" defaultValue={agent?.tenantId} required />
      <Input name="clientId" label="Application (client) ID" defaultValue={agent?.clientId} required />
      <Input
        name="clientSecret"
        type="password"
        autoComplete="off"
        label="Client secret"
        description={agent && "Leave it empty to keep the stored one."}
        required={!agent}
      />
      {checklists && (
        <Choice
          name="defaultChecklistId"
          label="Checklist for new contracts"
          defaultValue={agent?.defaultChecklist?.id}
          data={[{ value: "", label: "None" }, ...options(checklists)]}
        />
      )}
      <Input
        name="reminderDays"
        label="Reminders, in days before expiry"
        placeholder="30, 7"
        pattern="[\d, ]*"
        defaultValue={agent?.reminderDays.join(", ")}
      />
    </DialogForm>
  );
}
