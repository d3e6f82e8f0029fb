import { Code, Stack, Text } from "@mantine/core";
import type { EventFieldsFragment as Event } from "../operations/generated.js";
import { openDialog } from "../ui/dialogs.js";
import { When } from "../ui/format.js";
import { Actions, Grid } from "../ui/layout.js";
import { sentence } from "./sentence.js";

const actorOf = (event: Event) =>
  event.actor?.name ??
  (/^(invite_declined|password_reset|refresh_token|signup_requested)/.test(event.action) ? "Someone" : "The server");

function showDetails(event: Event) {
  openDialog(
    event.action,
    <Stack>
      <Text>
        {actorOf(event)} {sentence(event)}.
      </Text>
      <Code block style={{ whiteSpace: "pre-wrap" }}>
        {JSON.stringify(event.details, null, 2)}
      </Code>
      {event.requestId && <Text c="dimmed">Request {event.requestId}</Text>}
    </Stack>,
    "lg",
  );
}

export function Events({ events }: { events: Event[] }) {
  const what = (event: Event) => (
    <>
      <Text>
        <b>{actorOf(event)}</b> {sentence(event)}.
      </Text>
      <Text size="xs" c="dimmed" hiddenFrom="sm">
        <When at={event.createdAt} exact />
      </Text>
    </>
  );
  return (
    <Grid
      label="Events"
      rows={events}
      columns={[
        { title: "What happened", cell: what },
        { title: "When", minor: true, cell: (event) => <When at={event.createdAt} exact /> },
        {
          cell: (event) => <Actions of={event.action} items={[{ label: "Details", run: () => showDetails(event) }]} />,
        },
      ]}
    />
  );
}
