import { Badge, Checkbox, Group, Stack } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { change } from "../client.js";
import {
  ArchivedFieldsDocument,
  ArchiveFieldDocument,
  CreateFieldDocument,
  ReorderFieldsDocument,
  RestoreFieldDocument,
  UpdateFieldDocument,
  type FieldFieldsFragment as Field,
  type FieldType,
  type TableFieldsFragment as Table,
} from "../operations/generated.js";
import { Archived } from "../ui/Archived.js";
import { attempt, confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { Input, useFieldError, type Values } from "../ui/Form.js";
import { words } from "../ui/format.js";
import { Choice, LongInput } from "../ui/inputs.js";
import { Actions, AddButton, Grid, Lines, Section } from "../ui/layout.js";
import { useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

const types: FieldType[] = ["TEXT", "NUMBER", "BOOLEAN", "DATE", "SELECT", "FILE"];

function Flag(props: { name: string; label: string; defaultChecked: boolean | undefined }) {
  return <Checkbox error={useFieldError(props.name)} {...props} />;
}

function FieldForm({ table, field }: { table: Table; field?: Field }) {
  const [type, setType] = useState(field?.type ?? "TEXT");
  const seesPersonal = useCan("personal_info:view", table.team.id);
  const save = (values: Values) => {
    const options = type === "SELECT" ? values.list("options", /\n/) : null;
    const input = {
      name: values.text("name"),
      type,
      required: values.checked("required"),
      personal: values.checked("personal"),
      options,
    };
    return field
      ? change(UpdateFieldDocument, { id: field.id, input })
      : change(CreateFieldDocument, { tableId: table.id, input });
  };
  return (
    <DialogForm submit="Save field" onSubmit={save}>
      <Input name="name" label="Name" defaultValue={field?.name} required data-autofocus />
      <Choice
        name="type"
        label="Type"
        value={type}
        onChange={(event) => setType(event.currentTarget.value as FieldType)}
        data={types.map((value) => ({ value, label: words(value) }))}
      />
      {type === "SELECT" && (
        <LongInput
          name="options"
          label="Options"
          description="One on each line."
          defaultValue={field?.options.join("\n")}
          required
        />
      )}
      {type !== "FILE" && <Flag name="required" label="Required" defaultChecked={field?.required} />}
      {seesPersonal && (
        <Flag
          name="personal"
          label="Personal: only for those with personal_info:view"
          defaultChecked={field?.personal}
        />
      )}
    </DialogForm>
  );
}

export function Fields({ table, manages }: { table: Table; manages: boolean }) {
  const archived =
    useLoad(ArchivedFieldsDocument, { id: table.id }, { skip: !manages }).data?.table?.archivedFields ?? [];
  const actions = (field: Field) => {
    const ids = table.fields.map(({ id }) => id);
    const at = ids.indexOf(field.id);
    const move = (to: number) =>
      attempt(
        change(ReorderFieldsDocument, { tableId: table.id, ids: ids.toSpliced(at, 1).toSpliced(to, 0, field.id) }),
      );
    const archive = () =>
      confirm(`Archive ${field.name}?`, "Rows keep its values, and it can be restored.", "Archive", () =>
        change(ArchiveFieldDocument, { id: field.id }),
      );
    return (
      <Actions
        of={field.name}
        items={[
          { label: "Edit", run: () => openDialog("Edit field", <FieldForm table={table} field={field} />) },
          at > 0 && { label: "Move up", run: () => move(at - 1) },
          at < ids.length - 1 && { label: "Move down", run: () => move(at + 1) },
          { label: "Archive", danger: true, run: archive },
        ]}
      />
    );
  };
  const flags = (field: Field) => (
    <Group gap={4}>
      {field.required && <Badge color="gray">Required</Badge>}
      {field.personal && <Badge color="yellow">Personal</Badge>}
    </Group>
  );
  return (
    <Stack>
      <Section
        title="Fields"
        actions={
          manages && (
            <AddButton onClick={() => openDialog("New field", <FieldForm table={table} />)}>New field</AddButton>
          )
        }
      >
        {table.fields.length ? (
          <Grid
            label="Fields"
            rows={table.fields}
            columns={[
              { title: "Name", cell: (f) => <Lines first={f.name} second={f.options.join(", ")} /> },
              { title: "Type", cell: (f) => words(f.type) },
              { title: "Rules", cell: flags },
              { cell: (f) => manages && actions(f) },
            ]}
          />
        ) : (
          <Empty title="No fields">Add one for each column that the table should have.</Empty>
        )}
      </Section>
      {archived.length > 0 && (
        <Section title="Archived fields">
          <Archived things={archived} restore={(id) => change(RestoreFieldDocument, { id })} />
        </Section>
      )}
    </Stack>
  );
}
