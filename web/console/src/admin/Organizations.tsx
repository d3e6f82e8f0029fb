import { Anchor, Checkbox, Group, Stack } from "@mantine/core";
import { useState } from "react";
import { Link } from "wouter";
import { change } from "../client.js";
import {
  OrganizationsDocument,
  PlansDocument,
  RestoreOrganizationDocument,
  SetPlanDocument,
  type OrganizationsQuery,
} from "../operations/generated.js";
import { newOrganization } from "../shell/NewOrganization.js";
import { teamPath } from "../shell/scope.js";
import { attempt, DialogForm, openDialog } from "../ui/dialogs.js";
import { count, When } from "../ui/format.js";
import { Choice, SearchBox } from "../ui/inputs.js";
import { Actions, AddButton, Grid, Lines, Section } from "../ui/layout.js";
import { Loaded, Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

type Organization = OrganizationsQuery["organizations"]["nodes"][number];

function SetPlan({ org }: { org: Organization }) {
  return (
    <Loaded load={useLoad(PlansDocument, {})}>
      {({ plans }) => (
        <DialogForm
          submit="Save"
          onSubmit={(values) => change(SetPlanDocument, { orgId: org.id, plan: values.optional("plan") })}
        >
          <Choice
            name="plan"
            label="Plan"
            description="A smaller plan blocks additions, and takes nobody's seat."
            defaultValue={org.seats?.plan ?? ""}
            data={[
              { value: "", label: "No plan: no limit" },
              ...plans.map((p) => ({ value: p.name, label: `${p.name}: ${count(p.seats, "seat")}` })),
            ]}
          />
        </DialogForm>
      )}
    </Loaded>
  );
}

export function Organizations() {
  const [search, setSearch] = useState("");
  const [archived, setArchived] = useState(false);
  const load = useLoad(OrganizationsDocument, { search, archived });
  const name = (org: Organization) =>
    org.archivedAt ? (
      org.name
    ) : (
      <Anchor component={Link} href={teamPath(org.rootTeam.id)} fw={500}>
        {org.name}
      </Anchor>
    );
  const action = (org: Organization) =>
    org.archivedAt
      ? { label: "Restore", run: () => attempt(change(RestoreOrganizationDocument, { orgId: org.id })) }
      : { label: "Change plan", run: () => openDialog(`The plan of ${org.name}`, <SetPlan org={org} />) };
  return (
    <Stack>
      <Group>
        <SearchBox label="Search organizations" onSearch={setSearch} />
        <Checkbox
          label="Archived"
          checked={archived}
          onChange={(event) => setArchived(event.currentTarget.checked)}
          mr="auto"
        />
        <AddButton onClick={newOrganization}>New organization</AddButton>
      </Group>
      <Section>
        <Paged load={load} list={(data) => data.organizations} empty={<Empty title="No organizations" />}>
          {(orgs) => (
            <Grid
              label="Organizations"
              rows={orgs}
              columns={[
                { title: "Organization", cell: (org) => <Lines first={name(org)} second={org.blueprint} /> },
                {
                  title: "Seats",
                  cell: ({ seats }) =>
                    seats && (
                      <Lines
                        first={seats.limit === null ? seats.used : `${seats.used} of ${seats.limit}`}
                        second={seats.plan ?? "No plan"}
                      />
                    ),
                },
                { title: "Created", minor: true, cell: (org) => <When at={org.createdAt} /> },
                { cell: (org) => <Actions of={org.name} items={[action(org)]} /> },
              ]}
            />
          )}
        </Paged>
      </Section>
    </Stack>
  );
}

export function Plans() {
  return (
    <Section
      title="Plans"
      description="They come from the server's ROLECALL_PLANS setting. Assign one under Organizations."
    >
      <Loaded load={useLoad(PlansDocument, {})}>
        {({ plans }) =>
          plans.length ? (
            <Grid
              label="Plans"
              rows={plans}
              columns={[
                { title: "Plan", cell: (p) => p.name },
                { title: "Seats", cell: (p) => p.seats },
              ]}
            />
          ) : (
            <Empty title="No plans" />
          )
        }
      </Loaded>
    </Section>
  );
}
