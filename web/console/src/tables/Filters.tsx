import { Button } from "@mantine/core";
import { ListFilter, X } from "lucide-react";
import { useState } from "react";
import type { Comparison, FieldFieldsFragment as Field, FieldType, RowFilter } from "../operations/generated.js";
import { comparisons, takesValue } from "../ui/comparisons.js";
import { DialogForm, openDialog } from "../ui/dialogs.js";
import type { Values } from "../ui/Form.js";
import { Choice } from "../ui/inputs.js";
import { toValue, ValueInput } from "./RowForm.js";

const ordered: Comparison[] = ["EQ", "NE", "LT", "LTE", "GT", "GTE"];
const byType: Record<FieldType, Comparison[]> = {
  TEXT: ["CONTAINS", "EQ", "NE"],
  NUMBER: ordered,
  DATE: ordered,
  BOOLEAN: ["EQ"],
  SELECT: ["EQ", "NE"],
  FILE: [],
};

function describe({ field, op, value }: RowFilter): string {
  return [field, comparisons[op ?? "EQ"], value]
    .filter((part) => part !== undefined)
    .map(String)
    .join(" ");
}

export function Filters({
  fields,
  value,
  onChange,
}: {
  fields: Field[];
  value: RowFilter[];
  onChange: (filters: RowFilter[]) => void;
}) {
  const [first] = fields;
  const add = () =>
    first &&
    openDialog(
      "Add a filter",
      <NewFilter fields={fields} first={first} onAdd={(filter) => onChange([...value, filter])} />,
    );
  return (
    <>
      <Button size="xs" variant="default" leftSection={<ListFilter size={14} />} onClick={add} disabled={!first}>
        Filter
      </Button>
      {value.map((filter, i) => (
        <Button
          key={i}
          size="xs"
          variant="light"
          rightSection={<X size={14} />}
          aria-label={`Remove the filter: ${describe(filter)}`}
          onClick={() => onChange(value.toSpliced(i, 1))}
        >
          {describe(filter)}
        </Button>
      ))}
    </>
  );
}

function NewFilter({ fields, first, onAdd }: { fields: Field[]; first: Field; onAdd: (filter: RowFilter) => void }) {
  const [field, setField] = useState(first);
  const [picked, setPicked] = useState<Comparison>();
  const ops: Comparison[] = [...byType[field.type], "IS_SET", "IS_EMPTY"];
  const op = picked && ops.includes(picked) ? picked : (ops[0] ?? "IS_SET");
  const add = (values: Values) => {
    onAdd({ field: field.name, op, value: takesValue(op) ? toValue(field, values.text("value")) : undefined });
    return Promise.resolve();
  };
  return (
    <DialogForm submit="Add filter" onSubmit={add}>
      <Choice
        name="field"
        label="Field"
        data={fields.map((f) => f.name)}
        value={field.name}
        onChange={(event) => setField(fields[event.currentTarget.selectedIndex] ?? first)}
      />
      <Choice
        name="op"
        label="Condition"
        data={ops.map((value) => ({ value, label: comparisons[value] }))}
        value={op}
        onChange={(event) => setPicked(event.currentTarget.value as Comparison)}
      />
      {takesValue(op) && <ValueInput key={field.id} field={field} name="value" label="Value" required />}
    </DialogForm>
  );
}
