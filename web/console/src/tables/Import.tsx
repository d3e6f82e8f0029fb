import { Alert, SimpleGrid } from "@mantine/core";
import { useState } from "react";
import { change, send } from "../client.js";
import {
  ImportRowsDocument,
  type DateOrder,
  type DecimalMark,
  type ImportRowsMutation,
  type TableFieldsFragment as Table,
} from "../operations/generated.js";
import { closeDialog } from "../ui/dialogs.js";
import { Form, type Values } from "../ui/Form.js";
import { count } from "../ui/format.js";
import { Choice, FileChoice } from "../ui/inputs.js";
import { Grid, Lines, Section } from "../ui/layout.js";

const unset = { value: "", label: "Work it out" };

/** The first submission only checks the file. Any edit after it asks for another check. */
export function Import({ table }: { table: Table }) {
  const [result, setResult] = useState<ImportRowsMutation["importRows"]>();
  const ready = result?.errorCount === 0;
  const reset = () => setResult(undefined);
  const submit = async (values: Values) => {
    const variables = {
      tableId: table.id,
      file: values.file("file") ?? new Blob(),
      dryRun: !ready,
      dateOrder: values.optional("dateOrder") as DateOrder | null,
      decimalMark: values.optional("decimalMark") as DecimalMark | null,
    };
    const { importRows } = await (ready ? change : send)(ImportRowsDocument, variables);
    if (ready && importRows.errorCount === 0) closeDialog();
    else setResult(importRows);
  };
  const names = table.fields.filter((field) => field.type !== "FILE").map((field) => field.name);
  return (
    <Form
      submit={ready ? `Import ${count(result.imported, "row")}` : "Check the file"}
      onSubmit={submit}
      onCancel={closeDialog}
    >
      <FileChoice
        name="file"
        label="CSV file"
        description={`Its header names the fields: ${names.join(", ")}.`}
        accept=".csv,.tsv,.txt"
        required
        onChange={reset}
      />
      <SimpleGrid cols={2}>
        <Choice
          name="dateOrder"
          label="Dates"
          onChange={reset}
          data={[unset, { value: "DAY_FIRST", label: "31/01/2030" }, { value: "MONTH_FIRST", label: "01/31/2030" }]}
        />
        <Choice
          name="decimalMark"
          label="Numbers"
          onChange={reset}
          data={[unset, { value: "POINT", label: "1,234.5" }, { value: "COMMA", label: "1.234,5" }]}
        />
      </SimpleGrid>
      {result && (
        <Alert color={ready ? "green" : "red"}>
          {ready
            ? "The file has no mistakes."
            : `The file has ${count(result.errorCount, "mistake")}. Nothing was imported.`}
        </Alert>
      )}
      {result && !ready && (
        <Section>
          <Grid
            label="Mistakes"
            rows={result.errors}
            columns={[
              { title: "Line", cell: (e) => e.line },
              { title: "Mistake", cell: (e) => <Lines first={e.message} second={e.field} /> },
            ]}
          />
        </Section>
      )}
    </Form>
  );
}
