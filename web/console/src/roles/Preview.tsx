import { Badge, Group } from "@mantine/core";
import { change } from "../client.js";
import { PreviewRoleUpdateDocument, UpdateRoleDocument, type UpdateRoleInput } from "../operations/generated.js";
import { DialogForm } from "../ui/dialogs.js";
import { Grid, Lines, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

/** Shows who gains and loses what, and only then offers to save. */
export function Preview({ input, onSaved }: { input: UpdateRoleInput; onSaved: () => void }) {
  const load = useLoad(PreviewRoleUpdateDocument, { input });
  return (
    <DialogForm
      submit="Save role"
      disabled={!load.data || Boolean(load.error)}
      onSubmit={() => change(UpdateRoleDocument, { input }).then(onSaved)}
    >
      <Section>
        <Paged
          load={load}
          list={(data) => data.previewRoleUpdate}
          empty={<Empty title="Nobody gains or loses anything" />}
        >
          {(changes) => (
            <Grid
              label="Changes in access"
              rows={changes}
              columns={[
                { title: "Who", cell: (c) => <Lines first={c.user.name} second={`on ${c.team.name}`} /> },
                { title: "Gains and loses", cell: (c) => <Codes gained={c.gained} lost={c.lost} /> },
              ]}
            />
          )}
        </Paged>
      </Section>
    </DialogForm>
  );
}

function Codes({ gained, lost }: { gained: string[]; lost: string[] }) {
  return (
    <Group gap={4}>
      {gained.map((code) => (
        <Badge key={code} color="green">
          Gains {code}
        </Badge>
      ))}
      {lost.map((code) => (
        <Badge key={code} color="red">
          Loses {code}
        </Badge>
      ))}
    </Group>
  );
}
