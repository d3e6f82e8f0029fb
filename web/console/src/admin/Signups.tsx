import { Button, Group, NativeSelect, Stack } from "@mantine/core";
import { useState } from "react";
import { change } from "../client.js";
import {
  RejectSignupDocument,
  SignupRequestsDocument,
  type SignupRequestsQuery,
  type SignupStatus,
} from "../operations/generated.js";
import { DialogForm, openDialog } from "../ui/dialogs.js";
import { When, words } from "../ui/format.js";
import { LongInput } from "../ui/inputs.js";
import { Grid, Person, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { Approve } from "./Approve.js";

type Request = SignupRequestsQuery["signupRequests"]["nodes"][number];

function reject({ id, name }: Request) {
  openDialog(
    `Reject ${name}?`,
    <DialogForm
      submit="Reject"
      danger
      onSubmit={(values) => change(RejectSignupDocument, { id, reason: values.text("reason") })}
    >
      <LongInput name="reason" label="Reason" description="They get it by email." required data-autofocus />
    </DialogForm>,
  );
}

export function Signups() {
  const [status, setStatus] = useState<SignupStatus>("PENDING");
  const load = useLoad(SignupRequestsDocument, { status });
  const decide = (request: Request) =>
    request.status === "PENDING" && (
      <Group gap="xs" wrap="nowrap">
        <Button size="xs" variant="default" onClick={() => reject(request)}>
          Reject
        </Button>
        <Button size="xs" onClick={() => openDialog(`Approve ${request.name}`, <Approve requestId={request.id} />)}>
          Approve
        </Button>
      </Group>
    );
  return (
    <Stack>
      <Group>
        <NativeSelect
          aria-label="Status"
          value={status}
          data={["PENDING", "APPROVED", "REJECTED"].map((value) => ({ value, label: words(value) }))}
          onChange={(event) => setStatus(event.currentTarget.value as SignupStatus)}
        />
      </Group>
      <Section>
        <Paged
          load={load}
          list={(data) => data.signupRequests}
          empty={
            <Empty title={`No ${status.toLowerCase()} requests`}>
              Sign-ups wait here when the server runs with ROLECALL_SIGNUP=approval.
            </Empty>
          }
        >
          {(requests) => (
            <Grid
              label="Sign-up requests"
              rows={requests}
              columns={[
                { title: "Person", cell: (r) => <Person user={r} /> },
                {
                  title: "Note",
                  minor: true,
                  cell: (r) => r.reason ?? (r.emailVerified ? "Address verified" : "Address not verified"),
                },
                { title: "Asked", minor: true, cell: (r) => <When at={r.createdAt} exact /> },
                { cell: decide },
              ]}
            />
          )}
        </Paged>
      </Section>
    </Stack>
  );
}
