import { Button, Group } from "@mantine/core";
import { change } from "../client.js";
import {
  AcceptMyInvitationDocument,
  DeclineMyInvitationDocument,
  MyInvitationsDocument,
} from "../operations/generated.js";
import { useMe } from "../shell/scope.js";
import { attempt, confirm } from "../ui/dialogs.js";
import { When } from "../ui/format.js";
import { Grid, Lines, Section } from "../ui/layout.js";
import { Loaded, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

export function MyInvitations() {
  const { emailVerified } = useMe().user;
  const load = useLoad(MyInvitationsDocument, {});
  const empty = (
    <Empty title="No invitations">
      {!emailVerified &&
        "They show here once you have verified your address. Until then, use the link in the invitation."}
    </Empty>
  );
  return (
    <Section title="Invitations">
      <Loaded load={load}>
        {({ viewer }) =>
          viewer?.invitations.length ? (
            <Grid
              label="Your invitations"
              rows={viewer.invitations}
              columns={[
                {
                  title: "Organization",
                  cell: (i) => (
                    <Lines
                      first={i.organizationName}
                      second={i.teams.map((t) => `${t.teamName} as ${t.roleName}`).join(", ")}
                    />
                  ),
                },
                { title: "From", minor: true, cell: (i) => i.inviterName },
                { title: "Expires", minor: true, cell: (i) => <When at={i.expiresAt} exact /> },
                { cell: (i) => <Answer id={i.id} organization={i.organizationName} /> },
              ]}
            />
          ) : (
            empty
          )
        }
      </Loaded>
    </Section>
  );
}

function Answer({ id, organization }: { id: string; organization: string }) {
  const decline = () =>
    confirm(`Decline to join ${organization}?`, "To join later, you will need a new invitation.", "Decline", () =>
      change(DeclineMyInvitationDocument, { id }),
    );
  return (
    <Group gap="xs" wrap="nowrap">
      <Button size="xs" variant="default" onClick={decline}>
        Decline
      </Button>
      <Button size="xs" onClick={() => attempt(change(AcceptMyInvitationDocument, { id }))}>
        Accept
      </Button>
    </Group>
  );
}
