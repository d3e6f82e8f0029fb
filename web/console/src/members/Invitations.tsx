import { Badge, Group, NativeSelect, Stack } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { change } from "../client.js";
import {
  InvitationsDocument,
  ResendInvitationDocument,
  RevokeInvitationDocument,
  type InvitationRowFragment as Invitation,
  type InvitationStatus,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { When, words } from "../ui/format.js";
import { Actions, Grid, Lines, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { showLink } from "./Invite.js";

const statuses: InvitationStatus[] = ["PENDING", "ACCEPTED", "EXPIRED", "DECLINED", "REVOKED"];

export function Invitations() {
  const { team } = useScope();
  const [status, setStatus] = useState<InvitationStatus>("PENDING");
  const load = useLoad(InvitationsDocument, { teamId: team.id, status });
  const manages = useCan("invitation:create", team.id);
  return (
    <Stack>
      <Group>
        <NativeSelect
          aria-label="Status"
          value={status}
          data={statuses.map((value) => ({ value, label: words(value) }))}
          onChange={(event) => setStatus(event.currentTarget.value as InvitationStatus)}
        />
      </Group>
      <Section>
        <Paged
          load={load}
          list={(data) => data.team?.invitations}
          empty={<Empty title={`No ${status.toLowerCase()} invitations`} />}
        >
          {(invitations) => (
            <Grid
              label="Invitations"
              rows={invitations}
              columns={[
                {
                  title: "Address",
                  cell: (i) => (
                    <Lines first={i.email} second={i.teams.map((t) => `${t.team.name} as ${t.role.name}`).join(", ")} />
                  ),
                },
                { title: "Delivery", cell: (i) => <Delivered invitation={i} /> },
                { title: "From", minor: true, cell: (i) => i.invitedBy?.name },
                { title: "Expires", minor: true, cell: (i) => <When at={i.expiresAt} exact /> },
                { cell: (i) => manages && <InvitationActions invitation={i} /> },
              ]}
            />
          )}
        </Paged>
      </Section>
    </Stack>
  );
}

function Delivered({ invitation: { delivery, deliveredAt, deliveryError } }: { invitation: Invitation }) {
  if (delivery === "LINK") return <Badge color="gray">By link</Badge>;
  if (deliveryError) return <Lines first={<Badge color="red">Not delivered</Badge>} second={deliveryError} />;
  return deliveredAt ? <Badge color="green">Emailed</Badge> : <Badge color="gray">Queued</Badge>;
}

function InvitationActions({ invitation: { id, email, status } }: { invitation: Invitation }) {
  const send = async () => showLink(email, (await change(ResendInvitationDocument, { id })).resendInvitation.url);
  const resend = () =>
    openDialog(
      `Resend to ${email}?`,
      <DialogForm submit="Resend" onSubmit={send}>
        The invitation gets a new link and a new expiry. The old link stops working.
      </DialogForm>,
    );
  const revoke = () =>
    confirm(`Revoke the invitation to ${email}?`, "Its link stops working, and its seat is freed.", "Revoke", () =>
      change(RevokeInvitationDocument, { id }),
    );
  return (
    <Actions
      of={email}
      items={[
        (status === "PENDING" || status === "EXPIRED") && { label: "Resend", run: resend },
        status === "PENDING" && { label: "Revoke", danger: true, run: revoke },
      ]}
    />
  );
}
