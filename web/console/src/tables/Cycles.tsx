import { SimpleGrid } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { change } from "../client.js";
import {
  ArchiveCycleDocument,
  ArchivedCyclesDocument,
  CreateCycleDocument,
  CyclesDocument,
  RestoreCycleDocument,
  UpdateCycleDocument,
  type CycleFieldsFragment as Cycle,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { Archived } from "../ui/Archived.js";
import { confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { When } from "../ui/format.js";
import { Actions, AddButton, Grid, Section } from "../ui/layout.js";
import { Loaded, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

/** The cycles that this team's rows can be in. */
export function useCycles() {
  const { team } = useScope();
  return useLoad(CyclesDocument, { teamId: team.id }, { skip: !useCan("team:view", team.id) });
}

function edit(teamId: string, cycle?: Cycle) {
  const save = (values: Values) => {
    const terms = { name: values.text("name"), startsOn: values.text("startsOn"), endsOn: values.text("endsOn") };
    return cycle
      ? change(UpdateCycleDocument, { id: cycle.id, ...terms })
      : change(CreateCycleDocument, { teamId, ...terms });
  };
  openDialog(
    cycle ? "Edit cycle" : "New cycle",
    <DialogForm submit="Save" onSubmit={save}>
      <Input name="name" label="Name" defaultValue={cycle?.name} required data-autofocus />
      <SimpleGrid cols={2}>
        <Input name="startsOn" type="date" label="First day" defaultValue={cycle?.startsOn} required />
        <Input name="endsOn" type="date" label="Last day" defaultValue={cycle?.endsOn} required />
      </SimpleGrid>
    </DialogForm>,
  );
}

export function Cycles() {
  const { team } = useScope();
  const edits = useCan("team:edit", team.id);
  const actions = (cycle: Cycle) => {
    const own = edits && cycle.teamId === team.id;
    const archive = () =>
      confirm(
        `Archive ${cycle.name}?`,
        "Its rows stay in it, no more can be added, and it can be restored.",
        "Archive",
        () => change(ArchiveCycleDocument, { id: cycle.id }),
      );
    return (
      <Actions
        of={cycle.name}
        items={[
          own && { label: "Edit", run: () => edit(team.id, cycle) },
          own && { label: "Archive", danger: true, run: archive },
        ]}
      />
    );
  };
  return (
    <Section
      title="Cycles"
      description="Reporting periods that rows can belong to, here and in the teams above."
      actions={
        edits && (
          <AddButton quiet onClick={() => edit(team.id)}>
            New cycle
          </AddButton>
        )
      }
    >
      <Loaded load={useCycles()}>
        {({ team }) =>
          team?.cycles?.length ? (
            <Grid
              label="Cycles"
              rows={team.cycles}
              columns={[
                { title: "Name", cell: (c) => c.name },
                { title: "From", cell: (c) => <When at={c.startsOn} /> },
                { title: "To", cell: (c) => <When at={c.endsOn} /> },
                { cell: actions },
              ]}
            />
          ) : (
            <Empty title="No cycles" />
          )
        }
      </Loaded>
    </Section>
  );
}

export function ArchivedCycles() {
  const load = useLoad(ArchivedCyclesDocument, { teamId: useScope().team.id });
  if (!load.data?.team?.archivedCycles?.length && !load.error) return null;
  return (
    <Section title="Archived cycles">
      <Loaded load={load}>
        {({ team }) => (
          <Archived things={team?.archivedCycles ?? []} restore={(id) => change(RestoreCycleDocument, { id })} />
        )}
      </Loaded>
    </Section>
  );
}
