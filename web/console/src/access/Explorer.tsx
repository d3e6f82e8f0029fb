import { Alert, Badge, Group, NativeSelect, SimpleGrid, Stack, Text, TextInput } from "@mantine/core";
import { ExplainDocument, type ExplainQuery } from "@rolecall/client/operations";
import { useCan } from "@rolecall/client/react";
import { CircleCheck, CircleX } from "lucide-react";
import { useState } from "react";
import { PersonChoice } from "../members/PersonChoice.js";
import { WhereCanDocument, WhoCanDocument, type PersonFieldsFragment } from "../operations/generated.js";
import { useModules } from "../roles/catalogue.js";
import { useMe, useScope, useTeams } from "../shell/scope.js";
import { words } from "../ui/format.js";
import { Grid, Lines, Page, Person, Section } from "../ui/layout.js";
import { Loaded, Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { inTreeOrder, Tree } from "../ui/Tree.js";

type Step = ExplainQuery["explain"]["steps"][number];

export default function Explorer() {
  const { team, org } = useScope();
  const { user } = useMe();
  const teams = useTeams();
  const modules = useModules();
  const [teamId, setTeamId] = useState(team.id);
  const [permission, setPermission] = useState("team:view");
  const [picked, setPicked] = useState<PersonFieldsFragment | null>(user);
  const asksAboutOthers = useCan("access:view", teamId);
  const person = (asksAboutOthers && picked) || user;
  const question = { permission, userId: person.id };
  const explanation = useLoad(ExplainDocument, { teamId, ...question });
  const where = useLoad(WhereCanDocument, { orgId: org.id, ...question });
  return (
    <Page title="Access explorer" description="Ask whether someone may do something in a team, and see why.">
      <SimpleGrid cols={{ base: 1, sm: 3 }}>
        {asksAboutOthers ? (
          <PersonChoice label="Person" value={picked} onChange={setPicked} />
        ) : (
          <TextInput label="Person" value={user.name} readOnly />
        )}
        <NativeSelect
          label="Permission"
          value={permission}
          onChange={(event) => setPermission(event.currentTarget.value)}
          data={modules.map((m) => ({ group: words(m.name), items: m.permissions.map((p) => p.code) }))}
        />
        <NativeSelect
          label="Team"
          value={teamId}
          onChange={(event) => setTeamId(event.currentTarget.value)}
          data={inTreeOrder(teams).map(({ node, depth }) => ({
            value: node.id,
            label: "\u2003".repeat(depth) + node.name,
          }))}
        />
      </SimpleGrid>
      <Loaded load={explanation}>
        {({ explain: { allowed, summary, steps } }) => (
          <>
            <Alert role="status" color={allowed ? "green" : "red"} icon={allowed ? <CircleCheck /> : <CircleX />}>
              {summary}
            </Alert>
            <Section
              title="Along the team tree"
              description="The memberships that were considered, from the root down to the team."
              padded
            >
              <Path teamId={teamId} steps={steps} allowed={allowed} />
            </Section>
          </>
        )}
      </Loaded>
      <SimpleGrid cols={{ base: 1, md: asksAboutOthers ? 2 : 1 }} spacing="lg" style={{ alignItems: "start" }}>
        <Section title="Where can" description={`Teams where ${person.name} holds ${permission}.`}>
          <Paged load={where} list={(data) => data.teamsWith} empty={<Empty title="Nowhere" />}>
            {(found) => (
              <Grid
                label="Teams"
                rows={found}
                columns={[
                  {
                    title: "Team",
                    cell: (t) => <Lines first={t.name} second={t.parent ? `in ${t.parent.name}` : t.kind} />,
                  },
                ]}
              />
            )}
          </Paged>
        </Section>
        {asksAboutOthers && <WhoCan teamId={teamId} permission={permission} />}
      </SimpleGrid>
    </Page>
  );
}

function WhoCan({ teamId, permission }: { teamId: string; permission: string }) {
  const load = useLoad(WhoCanDocument, { teamId, permission });
  return (
    <Section title="Who can" description={`Who holds ${permission} on this team, superusers aside.`}>
      <Paged load={load} list={(data) => data.team?.usersWith} empty={<Empty title="Nobody" />}>
        {(users) => (
          <Grid label="People" rows={users} columns={[{ title: "Person", cell: (u) => <Person user={u} /> }]} />
        )}
      </Paged>
    </Section>
  );
}

function describe({ outcome, role, pattern }: Step): [color: string, text: string] {
  const name = role?.name ?? "";
  const texts: Record<Step["outcome"], [string, string]> = {
    SUPERUSER: ["green", "Superuser"],
    GRANTED_BY_ROLE: ["green", `${name} grants ${pattern ?? ""}`],
    GRANTED_BY_OVERRIDE: ["green", `An override allows ${pattern ?? ""}`],
    DENIED_BY_OVERRIDE: ["red", `An override denies ${pattern ?? ""}`],
    NOT_IN_ROLE: ["gray", `${name} doesn't grant it`],
    NOT_INHERITED: ["gray", `${name} doesn't cascade`],
    SUSPENDED: ["yellow", "Suspended"],
    EXPIRED: ["yellow", "The membership has ended"],
    ARCHIVED: ["yellow", "Archived"],
    NO_MEMBERSHIP: ["gray", "No membership"],
  };
  return texts[outcome];
}

/** Draws the team and those above it, each with the steps that happened there. */
function Path({ teamId, steps, allowed }: { teamId: string; steps: Step[]; allowed: boolean }) {
  const teams = useTeams();
  const ids = [teamId];
  for (let id = teams.find((t) => t.id === teamId)?.parent?.id; id; id = teams.find((t) => t.id === id)?.parent?.id)
    ids.push(id);
  // A step may name a team above that the user can't otherwise see.
  const named = [...teams, ...steps.flatMap((step) => step.team ?? [])];
  const path = [...new Set([...ids, ...steps.flatMap((step) => step.team?.id ?? [])])];
  const nodes = path.map((id, i) => ({
    id,
    name: named.find((t) => t.id === id)?.name ?? "A team above",
    parent: { id: path[i + 1] ?? "" },
  }));
  return (
    <Tree nodes={nodes}>
      {({ id, name }) => (
        <Group mih={40} py={4} gap="xs">
          <Text fw={500}>{name}</Text>
          <Stack gap={4}>
            {steps
              .filter((step) => (step.team?.id ?? teamId) === id)
              .map(describe)
              .map(([color, text]) => (
                <Badge key={text} color={color} size="lg">
                  {text}
                </Badge>
              ))}
          </Stack>
          {id === teamId && (
            <Badge variant="filled" size="lg" color={allowed ? "#1b6b2e" : "red.9"}>
              {allowed ? "Allowed" : "Not allowed"}
            </Badge>
          )}
        </Group>
      )}
    </Tree>
  );
}
