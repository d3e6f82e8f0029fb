import { Code } from "@mantine/core";
import { Events } from "../activity/Events.js";
import { change } from "../client.js";
import { keyAdvice, KeyList } from "../machines/KeyList.js";
import {
  CreatePermissionDocument,
  CreateServerKeyDocument,
  PermissionsDocument,
  ServerActivityDocument,
  ServerKeysDocument,
  type ServerKeyAccess,
} from "../operations/generated.js";
import { DialogForm, openDialog, showOnce } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { Choice } from "../ui/inputs.js";
import { AddButton, Grid, Section } from "../ui/layout.js";
import { Loaded, Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

function newPermission() {
  openDialog(
    "New permission",
    <DialogForm
      submit="Add permission"
      onSubmit={(values) =>
        change(CreatePermissionDocument, { input: { code: values.text("code"), name: values.text("name") } })
      }
    >
      <Input
        name="code"
        label="Code"
        placeholder="resource:action"
        description="It can't be removed. Every wildcard that matches it gives it at once."
        required
        data-autofocus
      />
      <Input name="name" label="Name" required />
    </DialogForm>,
  );
}

export function Catalogue() {
  return (
    <Section
      title="Permission catalogue"
      description="What any organization's roles can grant."
      actions={<AddButton onClick={newPermission}>New permission</AddButton>}
    >
      <Loaded load={useLoad(PermissionsDocument, {})}>
        {({ permissions }) => (
          <Grid
            label="Permissions"
            rows={permissions}
            columns={[
              { title: "Code", cell: (p) => <Code>{p.code}</Code> },
              { title: "Name", cell: (p) => p.name },
            ]}
          />
        )}
      </Loaded>
    </Section>
  );
}

function newServerKey() {
  const create = async (values: Values) => {
    const variables = {
      name: values.text("name"),
      access: values.text("access") as ServerKeyAccess,
      expiresAt: values.time("expiresAt"),
    };
    showOnce(
      "Your new server key",
      keyAdvice,
      (await change(CreateServerKeyDocument, variables)).createServerKey.secret,
    );
  };
  const access = [
    { value: "CHECK", label: "CHECK: ask who may do what, and nothing else" },
    { value: "ADMIN", label: "ADMIN: all that a superuser may do" },
  ];
  openDialog(
    "New server key",
    <DialogForm submit="Create key" onSubmit={create}>
      <Input name="name" label="Name" required data-autofocus />
      <Choice name="access" label="Access" data={access} />
      <Input name="expiresAt" type="datetime-local" label="Expires" description="Leave it empty for no end." />
    </DialogForm>,
  );
}

export function ServerKeys() {
  return (
    <Section
      title="Server keys"
      description="For your product's backend. They work in every organization."
      actions={<AddButton onClick={newServerKey}>New server key</AddButton>}
    >
      <Paged
        load={useLoad(ServerKeysDocument, {})}
        list={(data) => data.serverKeys}
        empty={<Empty title="No server keys" />}
      >
        {(keys) => <KeyList keys={keys} manages />}
      </Paged>
    </Section>
  );
}

export function Log() {
  return (
    <Section title="The server's log" description="Sign-ins, and what superusers did.">
      <Paged
        load={useLoad(ServerActivityDocument, {})}
        list={(data) => data.serverActivity}
        empty={<Empty title="No events" />}
      >
        {(events) => <Events events={events} />}
      </Paged>
    </Section>
  );
}
