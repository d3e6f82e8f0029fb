import { Code } from "@mantine/core";
import { change } from "../client.js";
import { RevokeApiKeyDocument, type KeyFieldsFragment as Key } from "../operations/generated.js";
import { confirm } from "../ui/dialogs.js";
import { When } from "../ui/format.js";
import { Actions, Grid, Lines } from "../ui/layout.js";

export const keyAdvice = "Send it as “Authorization: Bearer …”.";

function revoke({ id, name }: Key) {
  confirm(`Revoke ${name}?`, "Whatever uses it is refused from its next request on.", "Revoke", () =>
    change(RevokeApiKeyDocument, { id }),
  );
}

export function KeyList({ keys, manages }: { keys: Key[]; manages: boolean }) {
  return (
    <Grid
      label="Keys"
      rows={keys}
      columns={[
        { title: "Name", cell: (key) => <Lines first={key.name} second={key.serviceAccount?.name ?? key.access} /> },
        { title: "Starts with", cell: (key) => <Code>{key.prefix}</Code> },
        { title: "Last used", minor: true, cell: (key) => <When at={key.lastUsedAt} exact /> },
        { title: "Expires", minor: true, cell: (key) => <When at={key.expiresAt} /> },
        {
          cell: (key) => (
            <Actions of={key.name} items={[manages && { label: "Revoke", danger: true, run: () => revoke(key) }]} />
          ),
        },
      ]}
    />
  );
}
