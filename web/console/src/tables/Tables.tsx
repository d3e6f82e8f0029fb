import { Anchor, Stack } from "@mantine/core";
import { Can, useCan } from "@rolecall/client/react";
import { Link, useRoute } from "wouter";
import { navigate } from "wouter/use-browser-location";
import { change } from "../client.js";
import {
  ArchivedTablesDocument,
  CreateTableDocument,
  RestoreTableDocument,
  TablesDocument,
} from "../operations/generated.js";
import { teamPath, useScope } from "../shell/scope.js";
import { Archived } from "../ui/Archived.js";
import { DialogForm, openDialog } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { When } from "../ui/format.js";
import { AddButton, Grid, Lines, Page, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { ArchivedCycles, Cycles } from "./Cycles.js";
import { TableScreen } from "./Table.js";

export default function Tables() {
  const id = useRoute("/t/:team/tables/:id")[1]?.id;
  return id ? <TableScreen id={id} /> : <TableList />;
}

function newTable(teamId: string) {
  const create = async (values: Values) => {
    const { createTable } = await change(CreateTableDocument, { input: { teamId, name: values.text("name") } });
    navigate(teamPath(teamId, `tables/${createTable.id}`));
  };
  openDialog(
    "New table",
    <DialogForm submit="Create table" onSubmit={create}>
      <Input name="name" label="Name" required data-autofocus />
    </DialogForm>,
  );
}

function TableList() {
  const { team } = useScope();
  const load = useLoad(TablesDocument, { teamId: team.id });
  const manages = useCan("schema:manage", team.id);
  return (
    <Page
      title="Tables"
      description={`The data that ${team.name} keeps, guarded by its roles.`}
      actions={manages && <AddButton onClick={() => newTable(team.id)}>New table</AddButton>}
    >
      <Stack gap="lg">
        <Section>
          <Paged
            load={load}
            list={(data) => data.team?.tables}
            empty={
              <Empty title="No tables">
                A table has fields that you define, and rows that you can search, filter, import and export.
              </Empty>
            }
          >
            {(tables) => (
              <Grid
                label="Tables"
                rows={tables}
                columns={[
                  {
                    title: "Table",
                    cell: (t) => (
                      <Lines
                        first={
                          <Anchor component={Link} href={teamPath(t.team.id, `tables/${t.id}`)} fw={500}>
                            {t.name}
                          </Anchor>
                        }
                        second={t.team.id !== team.id && `From ${t.team.name}`}
                      />
                    ),
                  },
                  { title: "Fields", cell: (t) => t.fields.map((f) => f.name).join(", ") || "None yet" },
                  { title: "Created", minor: true, cell: (t) => <When at={t.createdAt} /> },
                ]}
              />
            )}
          </Paged>
        </Section>
        {manages && <ArchivedTables />}
        <Can permission="team:view" teamId={team.id}>
          <Cycles />
        </Can>
        <Can permission="team:edit" teamId={team.id}>
          <ArchivedCycles />
        </Can>
      </Stack>
    </Page>
  );
}

function ArchivedTables() {
  const load = useLoad(ArchivedTablesDocument, { teamId: useScope().team.id });
  if (!load.data?.team?.archivedTables?.nodes.length && !load.error) return null;
  return (
    <Section title="Archived tables">
      <Paged load={load} list={(data) => data.team?.archivedTables} empty={null}>
        {(tables) => <Archived things={tables} restore={(id) => change(RestoreTableDocument, { id })} />}
      </Paged>
    </Section>
  );
}
