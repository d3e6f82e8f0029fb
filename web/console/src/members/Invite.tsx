import { Badge, Group, SegmentedControl, Stack, Tabs, Text } from "@mantine/core";
import { useState } from "react";
import { change, send } from "../client.js";
import {
  InviteDocument,
  InviteManyDocument,
  type Delivery,
  type InviteManyMutation,
  type RoleOptionFragment,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { closeDialog, Copyable, DialogForm, Done, openDialog, showOnce } from "../ui/dialogs.js";
import { Form, Input, type Values } from "../ui/Form.js";
import { count } from "../ui/format.js";
import { FileChoice, LongInput } from "../ui/inputs.js";
import { Grid, Section } from "../ui/layout.js";
import { leastOf, TermsInput } from "./Terms.js";

type Row = InviteManyMutation["inviteMany"][number];

export function Invite({ roles }: { roles: RoleOptionFragment[] }) {
  return (
    <Tabs defaultValue="one" keepMounted={false}>
      <Tabs.List mb="md">
        <Tabs.Tab value="one">One person</Tabs.Tab>
        <Tabs.Tab value="paste">A list</Tabs.Tab>
        <Tabs.Tab value="file">A CSV file</Tabs.Tab>
      </Tabs.List>
      <Tabs.Panel value="one">
        <InviteOne roles={roles} />
      </Tabs.Panel>
      <Tabs.Panel value="paste">
        <InviteMany roles={roles} />
      </Tabs.Panel>
      <Tabs.Panel value="file">
        <InviteMany roles={roles} fromFile />
      </Tabs.Panel>
    </Tabs>
  );
}

function DeliveryChoice() {
  const data = [
    { value: "EMAIL", label: "Send by email" },
    { value: "LINK", label: "Get a link to pass on" },
  ];
  return <SegmentedControl name="delivery" aria-label="Delivery" data={data} />;
}

export function showLink(email: string, url: string | null) {
  if (url) showOnce("The invitation's link", `Pass it on to ${email}.`, url);
}

function InviteOne({ roles }: { roles: RoleOptionFragment[] }) {
  const { team } = useScope();
  const [terms, setTerms] = useState(leastOf(roles));
  const invite = async (values: Values) => {
    const input = {
      email: values.text("email"),
      teams: [{ teamId: team.id, ...terms }],
      delivery: values.text("delivery") as Delivery,
    };
    const { url, invitation } = (await change(InviteDocument, { input })).invite;
    if (url) showLink(invitation.email, url);
    else openDialog("Invitation sent", <Sent>{`An email is on its way to ${invitation.email}.`}</Sent>);
  };
  return (
    <DialogForm submit="Send invitation" onSubmit={invite}>
      <Input name="email" label="Email address" type="email" required data-autofocus />
      <TermsInput roles={roles} value={terms} onChange={setTerms} />
      <DeliveryChoice />
    </DialogForm>
  );
}

function Sent({ children, rows }: { children: string; rows?: Row[] }) {
  return (
    <Stack>
      <Text>{children}</Text>
      {rows && <Outcomes rows={rows} success="Invited" />}
      <Done />
    </Stack>
  );
}

/** The first submission is a dry run. Any edit after it asks for another. */
function InviteMany({ roles, fromFile }: { roles: RoleOptionFragment[]; fromFile?: boolean }) {
  const { team } = useScope();
  const [terms, setTerms] = useState(leastOf(roles));
  const [preview, setPreview] = useState<Row[]>();
  const reset = () => setPreview(undefined);
  const valid = (rows: Row[]) => rows.filter((row) => !row.errorCode).length;
  const submit = async (values: Values) => {
    const source = fromFile ? { file: values.file("file") } : { text: values.text("text") };
    const input = { teamId: team.id, roleId: terms.roleId, delivery: values.text("delivery") as Delivery, ...source };
    if (!preview) {
      setPreview((await send(InviteManyDocument, { input: { ...input, dryRun: true } })).inviteMany);
      return;
    }
    const rows = (await change(InviteManyDocument, { input })).inviteMany;
    openDialog(
      "Invitations sent",
      <Sent rows={rows}>{`${valid(rows)} of ${count(rows.length, "address", "addresses")} invited.`}</Sent>,
      "lg",
    );
  };
  return (
    <Form
      submit={preview ? `Send ${count(valid(preview), "invitation")}` : "Preview"}
      disabled={preview && valid(preview) === 0}
      onSubmit={submit}
      onCancel={closeDialog}
    >
      {fromFile ? (
        <FileChoice
          name="file"
          label="CSV file"
          description="It needs an email column. A role column overrides the role below."
          accept=".csv,.tsv,.txt"
          required
          onChange={reset}
        />
      ) : (
        <LongInput
          name="text"
          label="Addresses"
          description="Separated by commas, semicolons or lines."
          rows={4}
          required
          onChange={reset}
        />
      )}
      <TermsInput
        roles={roles}
        roleOnly
        value={terms}
        onChange={(next) => {
          setTerms(next);
          reset();
        }}
      />
      <DeliveryChoice />
      {preview && <Outcomes rows={preview} success="Ready" />}
    </Form>
  );
}

function Outcome({ row, success }: { row: Row; success: string }) {
  return (
    <Stack gap={4} style={{ overflowWrap: "anywhere" }}>
      <Group justify="space-between" gap={4}>
        <Text fw={500}>{row.email}</Text>
        {!row.errorCode && <Badge color="green">{row.roleName ? `${success} as ${row.roleName}` : success}</Badge>}
      </Group>
      {row.errorMessage && <Text c="var(--mantine-color-error)">{row.errorMessage}</Text>}
      {row.url && <Copyable value={row.url} />}
    </Stack>
  );
}

const maxShown = 200;

/** Mistakes come first. Links are all shown, since they can't be seen again. */
function Outcomes({ rows, success }: { rows: Row[]; success: string }) {
  const sorted = rows.toSorted((a, b) => Number(!a.errorCode) - Number(!b.errorCode));
  const shown = rows.some((row) => row.url) ? sorted : sorted.slice(0, maxShown);
  return (
    <Section>
      <Grid
        label="Addresses"
        rows={shown}
        columns={[
          { title: "Line", cell: (row) => row.line },
          { title: "Address", cell: (row) => <Outcome row={row} success={success} /> },
        ]}
      />
      {shown.length < rows.length && (
        <Text c="dimmed" p="sm">
          And {rows.length - shown.length} more.
        </Text>
      )}
    </Section>
  );
}
