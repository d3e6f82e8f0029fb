import { Checkbox } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useRef } from "react";
import { rolecall, send } from "../client.js";
import {
  CreateRowDocument,
  RemoveRowFileDocument,
  SetRowCycleDocument,
  UpdateRowDocument,
  UploadRowFileDocument,
  type FieldFieldsFragment as Field,
  type RowFieldsFragment as Row,
  type TableFieldsFragment as Table,
} from "../operations/generated.js";
import { DialogForm } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { Choice, FileChoice, LongInput, options } from "../ui/inputs.js";
import { useCycles } from "./Cycles.js";

/** A value as text: numbers are asked for as text, so that none is rounded. Empty for none. */
export function valueOf(row: Row | undefined, field: Field): string {
  const values = (row?.values ?? {}) as Record<string, string | boolean>;
  return Object.hasOwn(values, field.name) ? String(values[field.name]) : "";
}

/** What an input holds, as the API takes it. */
export function toValue(field: Field, text: string): string | boolean | null {
  if (text === "") return null;
  return field.type === "BOOLEAN" ? text === "true" : text;
}

export function ValueInput({
  field,
  name = field.name,
  label = field.name,
  value,
  required,
}: {
  field: Field;
  name?: string;
  label?: string;
  value?: string;
  required: boolean;
}) {
  const props = { name, label, defaultValue: value, required, withAsterisk: required };
  const none = { value: "", label: "–" };
  if (field.type === "BOOLEAN")
    return <Choice {...props} data={[none, { value: "true", label: "Yes" }, { value: "false", label: "No" }]} />;
  if (field.type === "SELECT") return <Choice {...props} data={[none, ...field.options]} />;
  if (field.type === "TEXT" && value?.includes("\n")) return <LongInput {...props} />;
  return (
    <Input
      {...props}
      type={field.type === "DATE" ? "date" : "text"}
      inputMode={field.type === "NUMBER" ? "decimal" : undefined}
    />
  );
}

/** Sends only what was changed, so that two people who edit different fields both win. */
export function RowForm({ table, row }: { table: Table; row?: Row }) {
  const cycles = useCycles().data?.team?.cycles ?? [];
  const edits = useCan("data:edit", table.team.id);
  const uploads = useCan("document:view", table.team.id) && edits;
  const plain = table.fields.filter((field) => field.type !== "FILE");
  const files = uploads ? table.fields.filter((field) => field.type === "FILE") : [];
  // If an upload fails after the row was created, the next try must not create another.
  const saved = useRef(row?.id);

  const save = async (form: Values) => {
    const changed = plain.filter(
      (field) => form.text(field.name).replaceAll("\r", "") !== valueOf(row, field).replaceAll("\r", ""),
    );
    const values = Object.fromEntries(changed.map((field) => [field.name, toValue(field, form.text(field.name))]));
    const cycleId = form.optional("cycleId");
    if (saved.current) {
      if (changed.length > 0) await send(UpdateRowDocument, { id: saved.current, values });
      if (cycles.length > 0 && cycleId !== (row?.cycle?.id ?? null))
        await send(SetRowCycleDocument, { id: saved.current, cycleId });
    }
    const id = (saved.current ??= (await send(CreateRowDocument, { tableId: table.id, values, cycleId })).createRow.id);
    for (const { id: key, name } of files) {
      const file = form.file(name);
      if (file) await send(UploadRowFileDocument, { id, field: name, file });
      else if (form.checked(key)) await send(RemoveRowFileDocument, { id, field: name });
    }
  };
  const reload = () => void rolecall.apollo.refetchObservableQueries().catch(() => undefined);
  const choices = row?.cycle && !cycles.some(({ id }) => id === row.cycle?.id) ? [row.cycle, ...cycles] : cycles;
  return (
    <DialogForm submit="Save row" onSubmit={(form) => save(form).finally(reload)}>
      {plain.map((field) => (
        <ValueInput key={field.id} field={field} value={valueOf(row, field)} required={field.required} />
      ))}
      {files.map(({ id, name }) => {
        const file = row?.files?.find((f) => f.field === name)?.file;
        return (
          <div key={id}>
            <FileChoice name={name} label={name} description={file && `Choosing a file deletes ${file.name}.`} />
            {file && <Checkbox name={id} size="xs" mt="xs" label={`Delete ${file.name}`} />}
          </div>
        );
      })}
      {cycles.length > 0 && (
        <Choice
          name="cycleId"
          label="Cycle"
          defaultValue={row?.cycle?.id}
          data={[{ value: "", label: "–" }, ...options(choices)]}
        />
      )}
    </DialogForm>
  );
}
