import { Group, NativeSelect, Stack, Text, TextInput } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { change } from "../client.js";
import {
  ArchiveChecklistDocument,
  ChecklistsDocument,
  CreateChecklistDocument,
  RestoreChecklistDocument,
  UpdateChecklistDocument,
  type ChecklistFieldsFragment as Checklist,
  type Comparison,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { Archived } from "../ui/Archived.js";
import { comparisons, takesValue } from "../ui/comparisons.js";
import { confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { Actions, AddButton, Grid, Section } from "../ui/layout.js";
import { Loaded, useLoad } from "../ui/load.js";
import { Repeated } from "../ui/Repeated.js";
import { Empty } from "../ui/states.js";
import { textOf, valueOf } from "./values.js";

function rule({ term, op, value }: Checklist["items"][number]): string {
  return term && op ? `${term} ${comparisons[op]} ${textOf(value)}` : "A person decides";
}

export default function Checklists() {
  const { team } = useScope();
  const [creates, edits, deletes] = [
    useCan("checklist:create", team.id),
    useCan("checklist:edit", team.id),
    useCan("checklist:delete", team.id),
  ];
  const actions = (checklist: Checklist) => (
    <Actions
      of={checklist.name}
      items={[
        edits && {
          label: "Edit",
          run: () => openDialog("Edit checklist", <ChecklistForm checklist={checklist} />, "xl"),
        },
        deletes && {
          label: "Archive",
          danger: true,
          run: () =>
            confirm(`Archive ${checklist.name}?`, "Findings stay as they are, and it can be restored.", "Archive", () =>
              change(ArchiveChecklistDocument, { id: checklist.id }),
            ),
        },
      ]}
    />
  );
  return (
    <Loaded load={useLoad(ChecklistsDocument, { teamId: team.id })}>
      {({ team }) => (
        <Stack>
          <Group justify="space-between">
            <Text c="dimmed">What this team checks its contracts for.</Text>
            {creates && (
              <AddButton onClick={() => openDialog("New checklist", <ChecklistForm />, "xl")}>New checklist</AddButton>
            )}
          </Group>
          {!team?.checklists?.length && (
            <Section>
              <Empty title="No checklists">An item is a rule on a term, or a question that a person answers.</Empty>
            </Section>
          )}
          {team?.checklists?.map((checklist) => (
            <Section key={checklist.id} title={checklist.name} actions={actions(checklist)}>
              <Grid
                label={checklist.name}
                rows={checklist.items}
                columns={[
                  { title: "Item", cell: (item) => item.label },
                  { title: "Rule", cell: rule },
                ]}
              />
            </Section>
          ))}
          {deletes && Boolean(team?.archivedChecklists?.length) && (
            <Section title="Archived checklists">
              <Archived
                things={team?.archivedChecklists ?? []}
                restore={(id) => change(RestoreChecklistDocument, { id })}
              />
            </Section>
          )}
        </Stack>
      )}
    </Loaded>
  );
}

interface Draft {
  label: string;
  term: string;
  op: Comparison;
  text: string;
  before: unknown;
}

const blank: Draft = { label: "", term: "", op: "GTE", text: "", before: null };

function ChecklistForm({ checklist }: { checklist?: Checklist }) {
  const { team } = useScope();
  const [drafts, setDrafts] = useState<Draft[]>(
    checklist?.items.map(({ label, term, op, value }) => ({
      label,
      term: term ?? "",
      op: op ?? blank.op,
      text: textOf(value),
      before: value,
    })) ?? [blank],
  );
  const save = (values: Values) => {
    const items = drafts.map(({ label, term, op, text, before }) =>
      term ? { label, term, op, value: takesValue(op) ? valueOf(text, before) : undefined } : { label },
    );
    const name = values.text("name");
    return checklist
      ? change(UpdateChecklistDocument, { id: checklist.id, name, items })
      : change(CreateChecklistDocument, { teamId: team.id, name, items });
  };
  return (
    <DialogForm submit="Save checklist" onSubmit={save}>
      <Input name="name" label="Name" defaultValue={checklist?.name} required data-autofocus />
      <Repeated label="Items" noun="item" value={drafts} blank={blank} onChange={setDrafts}>
        {({ label, term, op, text }, set, n) => (
          <>
            <TextInput
              flex="2 1 200px"
              aria-label={`Item ${n}`}
              placeholder="What it asks for"
              required
              value={label}
              onChange={(event) => set({ label: event.currentTarget.value })}
            />
            <TextInput
              flex="1 1 110px"
              aria-label={`Term ${n}`}
              placeholder="Term"
              value={term}
              onChange={(event) => set({ term: event.currentTarget.value })}
            />
            {term && (
              <NativeSelect
                aria-label={`Comparison ${n}`}
                value={op}
                data={Object.entries(comparisons).map(([value, label]) => ({ value, label }))}
                onChange={(event) => set({ op: event.currentTarget.value as Comparison })}
              />
            )}
            {term && takesValue(op) && (
              <TextInput
                flex="1 1 110px"
                aria-label={`Value ${n}`}
                placeholder="Value"
                required
                value={text}
                onChange={(event) => set({ text: event.currentTarget.value })}
              />
            )}
          </>
        )}
      </Repeated>
      <Text c="dimmed">
        An item without a term is a question for a person. A term can also be title, counterparty, contactEmail,
        expiresOn or file.
      </Text>
    </DialogForm>
  );
}
