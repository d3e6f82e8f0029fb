import { Button } from "@mantine/core";
import { attempt } from "./dialogs.js";
import { When } from "./format.js";
import { Grid } from "./layout.js";

interface Props {
  things: { id: string; name: string; archivedAt: string | null }[];
  restore: (id: string) => Promise<unknown>;
}

/** Archived things, each with a way back. */
export function Archived({ things, restore }: Props) {
  return (
    <Grid
      label="Archived"
      rows={things}
      columns={[
        { title: "Name", cell: (thing) => thing.name },
        { title: "Archived", cell: (thing) => <When at={thing.archivedAt} /> },
        {
          cell: (thing) => (
            <Button
              size="xs"
              variant="default"
              aria-label={`Restore ${thing.name}`}
              onClick={() => attempt(restore(thing.id))}
            >
              Restore
            </Button>
          ),
        },
      ]}
    />
  );
}
