import { Badge, Button, Stack, Text } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { change } from "../client.js";
import {
  CreateWebhookDocument,
  DeleteWebhookDocument,
  DeliveriesDocument,
  ReplayDeliveryDocument,
  RotateWebhookSecretDocument,
  TestWebhookDocument,
  UpdateWebhookDocument,
  WebhooksDocument,
  type WebhookFieldsFragment as Webhook,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { attempt, confirm, DialogForm, openDialog, showOnce } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { count, When, words } from "../ui/format.js";
import { LongInput } from "../ui/inputs.js";
import { Actions, AddButton, Grid, Lines, Page, Section } from "../ui/layout.js";
import { Loaded, Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

const showSecret = (secret: string) =>
  showOnce("The signing secret", "Verify deliveries with it, using any Standard Webhooks library.", secret);

function edit(orgId: string, webhook?: Webhook) {
  const save = async (values: Values) => {
    const terms = { url: values.text("url"), description: values.text("description"), actions: values.list("actions") };
    if (webhook) await change(UpdateWebhookDocument, { input: { webhookId: webhook.id, ...terms } });
    else
      showSecret(
        (await change(CreateWebhookDocument, { input: { organizationId: orgId, ...terms } })).createWebhook.secret,
      );
  };
  openDialog(
    webhook ? "Edit endpoint" : "New endpoint",
    <DialogForm submit="Save" onSubmit={save}>
      <Input
        name="url"
        type="url"
        label="URL"
        placeholder="https://"
        defaultValue={webhook?.url}
        required
        data-autofocus
      />
      <Input name="description" label="Description" defaultValue={webhook?.description} />
      <LongInput
        name="actions"
        label="Events"
        description="Such as member_joined, role_changed. Leave it empty for all."
        defaultValue={webhook?.actions.join(", ")}
      />
    </DialogForm>,
  );
}

export default function Webhooks() {
  const { org, rootId } = useScope();
  const load = useLoad(WebhooksDocument, { orgId: org.id });
  const readsAll = useCan("audit:view", rootId);
  const manages = useCan("webhook:manage", rootId);
  const actions = (webhook: Webhook) => {
    const { id, url, enabled } = webhook;
    const deliveries = () =>
      openDialog("Deliveries", <Deliveries id={id} replays={manages && readsAll && enabled} />, "xl");
    const rotate = async () =>
      showSecret((await change(RotateWebhookSecretDocument, { id })).rotateWebhookSecret.secret);
    const edits = manages && readsAll;
    return (
      <Actions
        of={url}
        items={[
          { label: "Deliveries", run: deliveries },
          edits && { label: "Edit", run: () => edit(org.id, webhook) },
          edits &&
            enabled && {
              label: "Send a test event",
              run: () => attempt(change(TestWebhookDocument, { id }).then(deliveries)),
            },
          edits && {
            label: enabled ? "Disable" : "Enable",
            run: () => attempt(change(UpdateWebhookDocument, { input: { webhookId: id, enabled: !enabled } })),
          },
          edits && {
            label: "Rotate the secret",
            run: () =>
              confirm("Rotate the secret?", "The old one signs deliveries too for 24 more hours.", "Rotate", rotate),
          },
          manages && {
            label: "Delete",
            danger: true,
            run: () =>
              confirm(
                "Delete this endpoint?",
                `${url} gets no more events, and its delivery log is deleted.`,
                "Delete",
                () => change(DeleteWebhookDocument, { id }),
              ),
          },
        ]}
      />
    );
  };
  return (
    <Page
      title="Webhooks"
      description="Each endpoint gets the organization's audit events, signed, at least once."
      actions={manages && readsAll && <AddButton onClick={() => edit(org.id)}>New endpoint</AddButton>}
    >
      <Section>
        <Loaded load={load}>
          {({ organization }) =>
            organization?.webhooks?.length ? (
              <Grid
                label="Endpoints"
                rows={organization.webhooks}
                columns={[
                  {
                    title: "Endpoint",
                    cell: (w) => (
                      <Lines first={<span style={{ overflowWrap: "anywhere" }}>{w.url}</span>} second={w.description} />
                    ),
                  },
                  {
                    title: "Events",
                    minor: true,
                    cell: (w) => (w.actions.length ? count(w.actions.length, "kind") : "All"),
                  },
                  {
                    title: "Status",
                    cell: (w) => (
                      <Lines
                        first={<Badge color={w.enabled ? "green" : "gray"}>{w.enabled ? "Enabled" : "Disabled"}</Badge>}
                        second={w.disabledReason}
                      />
                    ),
                  },
                  { cell: actions },
                ]}
              />
            ) : (
              <Empty title="No endpoints">Add one to tell your own systems when members, teams or roles change.</Empty>
            )
          }
        </Loaded>
      </Section>
    </Page>
  );
}

const colors = { PENDING: "yellow", SUCCEEDED: "green", FAILED: "red" };

function Deliveries({ id, replays }: { id: string; replays: boolean }) {
  const load = useLoad(DeliveriesDocument, { id });
  return (
    <Stack align="flex-end">
      <Button size="xs" variant="default" onClick={load.retry}>
        Refresh
      </Button>
      <div style={{ width: "100%" }}>
        <Paged load={load} list={(data) => data.webhook?.deliveries} empty={<Empty title="No deliveries yet" />}>
          {(rows) => (
            <Grid
              label="Deliveries"
              rows={rows}
              columns={[
                { title: "Event", cell: (d) => <Lines first={d.action} second={<When at={d.createdAt} exact />} /> },
                {
                  title: "Outcome",
                  cell: (d) => (
                    <Lines first={<Badge color={colors[d.status]}>{words(d.status)}</Badge>} second={d.error} />
                  ),
                },
                { title: "Attempts", minor: true, cell: (d) => <Text>{d.attempts}</Text> },
                {
                  cell: (d) => (
                    <Actions
                      of={d.action}
                      items={[
                        replays &&
                          d.status !== "PENDING" && {
                            label: "Replay",
                            run: () => attempt(change(ReplayDeliveryDocument, { id: d.id })),
                          },
                      ]}
                    />
                  ),
                },
              ]}
            />
          )}
        </Paged>
      </div>
    </Stack>
  );
}
