import { Button, Checkbox, Group, NativeSelect, Stack, Text, UnstyledButton } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { ArrowDown, ArrowUp } from "lucide-react";
import { useState } from "react";
import { change } from "../client.js";
import {
  ArchiveRowDocument,
  ExportUrlDocument,
  RestoreRowDocument,
  RowFileUrlDocument,
  RowsDocument,
  type FieldFieldsFragment as Field,
  type RowFieldsFragment as Row,
  type RowFilter,
  type RowOrder,
  type TableFieldsFragment as Table,
} from "../operations/generated.js";
import { attempt, confirm, openDialog } from "../ui/dialogs.js";
import { download, FileLink } from "../ui/download.js";
import { count, When } from "../ui/format.js";
import { options, SearchBox } from "../ui/inputs.js";
import { Actions, AddButton, Grid, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { useCycles } from "./Cycles.js";
import { Filters } from "./Filters.js";
import { Import } from "./Import.js";
import { RowForm, valueOf } from "./RowForm.js";

export function Rows({ table }: { table: Table }) {
  const teamId = table.team.id;
  const [creates, edits, deletes, files] = [
    useCan("data:create", teamId),
    useCan("data:edit", teamId),
    useCan("data:delete", teamId),
    useCan("document:view", teamId),
  ];
  const cycles = useCycles().data?.team?.cycles ?? [];
  const [search, setSearch] = useState("");
  const [where, setWhere] = useState<RowFilter[]>([]);
  const [orderBy, setOrderBy] = useState<RowOrder | null>(null);
  const [cycleId, setCycleId] = useState("");
  const [archived, setArchived] = useState(false);
  const load = useLoad(RowsDocument, {
    id: table.id,
    search,
    where,
    orderBy,
    cycleId: cycleId || null,
    archived: archived && deletes,
    files,
  });
  const fields = table.fields.filter((field) => field.type !== "FILE" || files);

  const header = ({ name }: Field) => {
    const sorted = orderBy?.field === name;
    const Arrow = orderBy?.descending ? ArrowDown : ArrowUp;
    return (
      <UnstyledButton
        fz="inherit"
        title={`Sort by ${name}`}
        onClick={() => setOrderBy(sorted && orderBy.descending ? null : { field: name, descending: sorted })}
      >
        {name} {sorted && <Arrow size={12} aria-label={orderBy.descending ? "descending" : "ascending"} />}
      </UnstyledButton>
    );
  };
  const actions = (row: Row) => (
    <Actions
      of={fields.map((field) => valueOf(row, field)).find(Boolean) ?? "this row"}
      items={[
        edits &&
          !row.archivedAt && { label: "Edit", run: () => openDialog("Edit row", <RowForm table={table} row={row} />) },
        deletes &&
          !row.archivedAt && {
            label: "Archive",
            danger: true,
            run: () =>
              confirm("Archive this row?", "It is hidden with its files, and can be restored.", "Archive", () =>
                change(ArchiveRowDocument, { id: row.id }),
              ),
          },
        deletes &&
          row.archivedAt !== null && {
            label: "Restore",
            run: () => attempt(change(RestoreRowDocument, { id: row.id })),
          },
      ]}
    />
  );
  const narrowed = search !== "" || where.length > 0 || cycleId !== "" || archived;
  return (
    <Stack>
      <Group gap="xs">
        <SearchBox label="Search rows" onSearch={setSearch} />
        {cycles.length > 0 && (
          <NativeSelect
            aria-label="Cycle"
            value={cycleId}
            onChange={(event) => setCycleId(event.currentTarget.value)}
            data={[{ value: "", label: "Any cycle" }, ...options(cycles)]}
          />
        )}
        <Group gap="xs" ml="auto">
          <Button
            variant="default"
            onClick={() => download(ExportUrlDocument, { id: table.id }, (data) => data.table?.exportUrl)}
          >
            Export
          </Button>
          {creates && (
            <Button variant="default" onClick={() => openDialog("Import rows", <Import table={table} />, "lg")}>
              Import
            </Button>
          )}
          {creates && <AddButton onClick={() => openDialog("New row", <RowForm table={table} />)}>New row</AddButton>}
        </Group>
      </Group>
      <Group gap="xs">
        <Filters fields={fields} value={where} onChange={setWhere} />
        {deletes && (
          <Checkbox
            size="xs"
            label="Archived"
            checked={archived}
            onChange={(event) => setArchived(event.currentTarget.checked)}
          />
        )}
        <Text c="dimmed" ml="auto">
          {load.data?.table?.rows && count(load.data.table.rows.totalCount, "row")}
        </Text>
      </Group>
      <Section>
        <Paged
          load={load}
          list={(data) => data.table?.rows}
          empty={
            <Empty title={narrowed ? "No row matches" : "No rows yet"}>{search && "A search finds whole words."}</Empty>
          }
        >
          {(rows) => (
            <Grid
              label="Rows"
              rows={rows}
              columns={[
                ...fields.map((field) => ({
                  title: field.name,
                  header: header(field),
                  cell: (row: Row) => <Cell row={row} field={field} />,
                })),
                ...(cycles.length > 0
                  ? [{ title: "Cycle", cell: (row: Row) => <Text truncate>{row.cycle?.name}</Text> }]
                  : []),
                { cell: actions },
              ]}
            />
          )}
        </Paged>
      </Section>
    </Stack>
  );
}

function Cell({ row, field }: { row: Row; field: Field }) {
  const file = row.files?.find((f) => f.field === field.name)?.file;
  if (file)
    return (
      <FileLink
        name={file.name}
        onClick={() => download(RowFileUrlDocument, { id: row.id, field: field.name }, (data) => data.row?.file?.url)}
      />
    );
  const value = valueOf(row, field);
  if (!value) return <Text c="dimmed">–</Text>;
  if (field.type === "DATE") return <When at={value} />;
  return (
    <Text truncate maw={280} title={value}>
      {field.type === "BOOLEAN" ? (value === "true" ? "Yes" : "No") : value}
    </Text>
  );
}
