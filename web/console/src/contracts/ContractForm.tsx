import { SimpleGrid, TextInput } from "@mantine/core";
import { useState } from "react";
import { change } from "../client.js";
import {
  CreateContractDocument,
  UpdateContractDocument,
  type ContractDetailFragment,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { DialogForm } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { FileChoice } from "../ui/inputs.js";
import { Repeated } from "../ui/Repeated.js";
import { textOf, valueOf } from "./values.js";

export function ContractForm({ contract }: { contract?: ContractDetailFragment }) {
  const { team } = useScope();
  const [stored] = useState(() =>
    Object.entries(contract?.terms ?? {}).map(([name, before]: [string, unknown]) => ({
      name,
      text: textOf(before),
      before,
    })),
  );
  const [terms, setTerms] = useState(stored);
  const save = async (values: Values) => {
    const twice = terms.find((term, i) => terms.findIndex(({ name }) => name === term.name) < i);
    if (twice) throw new Error(`Two terms are named “${twice.name}”. Rename or remove one.`);
    const input = {
      title: values.text("title"),
      counterparty: values.optional("counterparty"),
      contactEmail: values.optional("contactEmail"),
      expiresOn: values.optional("expiresOn"),
      file: values.file("file") ?? undefined,
      terms:
        terms === stored
          ? undefined
          : Object.fromEntries(terms.map(({ name, text, before }) => [name, valueOf(text, before)])),
    };
    if (contract) await change(UpdateContractDocument, { input: { contractId: contract.id, ...input } });
    else await change(CreateContractDocument, { input: { teamId: team.id, ...input } });
  };
  return (
    <DialogForm submit={contract?.analyzedAt ? "Save and mark unreviewed" : "Save contract"} onSubmit={save}>
      <Input name="title" label="Title" defaultValue={contract?.title} required data-autofocus />
      <SimpleGrid cols={{ base: 1, xs: 2 }}>
        <Input name="counterparty" label="Counterparty" defaultValue={contract?.counterparty ?? ""} />
        <Input name="contactEmail" type="email" label="Contact's address" defaultValue={contract?.contactEmail ?? ""} />
        <Input name="expiresOn" type="date" label="Expires on" defaultValue={contract?.expiresOn ?? ""} />
        <FileChoice name="file" label={contract?.file ? "Replace the document" : "Document"} />
      </SimpleGrid>
      <Repeated
        label="Terms"
        noun="term"
        value={terms}
        blank={{ name: "", text: "", before: null }}
        onChange={setTerms}
      >
        {(term, set, n) => (
          <>
            <TextInput
              flex={1}
              aria-label={`Term ${n}`}
              placeholder="liability"
              required
              value={term.name}
              onChange={(event) => set({ name: event.currentTarget.value })}
            />
            <TextInput
              flex={1}
              aria-label={`Value ${n}`}
              placeholder="$2,000,000"
              required
              value={term.text}
              onChange={(event) => set({ text: event.currentTarget.value })}
            />
          </>
        )}
      </Repeated>
    </DialogForm>
  );
}
