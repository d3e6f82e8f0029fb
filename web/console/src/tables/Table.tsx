import { Anchor, Tabs } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { Link, Redirect } from "wouter";
import { navigate } from "wouter/use-browser-location";
import { Events } from "../activity/Events.js";
import { change, send } from "../client.js";
import {
  ArchiveTableDocument,
  RenameTableDocument,
  SchemaChangesDocument,
  TableDocument,
  type TableFieldsFragment as Table,
} from "../operations/generated.js";
import { teamPath, useScope } from "../shell/scope.js";
import { confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { Input } from "../ui/Form.js";
import { Actions, Page, Section } from "../ui/layout.js";
import { Loaded, Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { Fields } from "./Fields.js";
import { Rows } from "./Rows.js";

export function TableScreen({ id }: { id: string }) {
  const { team } = useScope();
  return (
    <Loaded load={useLoad(TableDocument, { id })}>
      {({ table }) =>
        table &&
        (table.team.id === team.id ? (
          <TableTabs table={table} />
        ) : (
          <Redirect to={teamPath(table.team.id, `tables/${id}`)} replace />
        ))
      }
    </Loaded>
  );
}

function rename({ id, name }: Table) {
  openDialog(
    "Rename table",
    <DialogForm submit="Rename" onSubmit={(values) => change(RenameTableDocument, { id, name: values.text("name") })}>
      <Input name="name" label="Name" defaultValue={name} required data-autofocus />
    </DialogForm>,
  );
}

function TableTabs({ table }: { table: Table }) {
  const manages = useCan("schema:manage", table.team.id);
  const reads = useCan("data:view", table.team.id);
  const [picked, setPicked] = useState<string | null>(table.fields.length ? "rows" : "fields");
  const tab = (picked === "rows" && reads) || (picked === "changes" && manages) ? picked : "fields";
  const back = teamPath(table.team.id, "tables");
  const archive = () =>
    confirm(
      `Archive ${table.name}?`,
      "It is hidden with its rows and files. Nothing is deleted, and it can be restored.",
      "Archive",
      () => send(ArchiveTableDocument, { id: table.id }).then(() => navigate(back)),
    );
  return (
    <Page
      title={table.name}
      description={
        <Anchor component={Link} href={back}>
          ← All tables
        </Anchor>
      }
      actions={
        <Actions
          of={table.name}
          items={[
            manages && { label: "Rename", run: () => rename(table) },
            manages && { label: "Archive", danger: true, run: archive },
          ]}
        />
      }
    >
      <Tabs value={tab} onChange={setPicked} keepMounted={false}>
        <Tabs.List mb="md">
          {reads && <Tabs.Tab value="rows">Rows</Tabs.Tab>}
          <Tabs.Tab value="fields">Fields</Tabs.Tab>
          {manages && <Tabs.Tab value="changes">Changes</Tabs.Tab>}
        </Tabs.List>
        <Tabs.Panel value="rows">
          <Rows table={table} />
        </Tabs.Panel>
        <Tabs.Panel value="fields">
          <Fields table={table} manages={manages} />
        </Tabs.Panel>
        <Tabs.Panel value="changes">
          <Changes table={table} />
        </Tabs.Panel>
      </Tabs>
    </Page>
  );
}

function Changes({ table }: { table: Table }) {
  return (
    <Section>
      <Paged
        load={useLoad(SchemaChangesDocument, { teamId: table.team.id, tableId: table.id })}
        list={(data) => data.team?.schemaChanges}
        empty={<Empty title="No changes" />}
      >
        {(events) => <Events events={events} />}
      </Paged>
    </Section>
  );
}
