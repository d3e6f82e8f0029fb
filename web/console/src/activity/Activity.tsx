import { useSubscription } from "@apollo/client/react";
import { Badge, NativeSelect, SimpleGrid, TextInput } from "@mantine/core";
import { useThrottledCallback } from "@mantine/hooks";
import { useState } from "react";
import { PersonChoice } from "../members/PersonChoice.js";
import { ActivityDocument, ActivityHappenedDocument, type PersonFieldsFragment } from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { Page, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { Events } from "./Events.js";
import { actionGroups } from "./sentence.js";

/** The start of a day in the browser's zone, or of the day after. */
function startOf(day: string, daysLater = 0): string | null {
  const date = new Date(`${day}T00:00`);
  date.setDate(date.getDate() + daysLater);
  return date.getFullYear() > 1970 && date.getFullYear() < 9999 ? date.toISOString() : null;
}

export default function Activity() {
  const { team } = useScope();
  const [actor, setActor] = useState<PersonFieldsFragment | null>(null);
  const [group, setGroup] = useState("");
  const [since, setSince] = useState("");
  const [until, setUntil] = useState("");
  const filter = {
    actions: actionGroups[group] ?? null,
    actorId: actor?.id ?? null,
    since: startOf(since),
    until: startOf(until, 1),
  };
  const load = useLoad(ActivityDocument, { teamId: team.id, filter });

  // The server applies the filter, so an event only prompts a reload. Someone reading further back is left alone.
  const reload = useThrottledCallback(() => {
    if ((load.data?.team?.activity?.nodes.length ?? 0) <= 50) load.retry();
  }, 500);
  const [context] = useState({ onOpen: reload });
  const { error } = useSubscription(ActivityHappenedDocument, {
    variables: { teamId: team.id },
    context,
    ignoreResults: true,
    onData: reload,
  });

  return (
    <Page
      title="Activity"
      description={`Every change in ${team.name} and the teams below it.`}
      actions={
        <Badge variant="dot" color={error ? "gray" : "green"}>
          {error ? "Not live" : "Live"}
        </Badge>
      }
    >
      <SimpleGrid cols={{ base: 2, md: 4 }}>
        <PersonChoice label="Who" placeholder="Anyone" clearable value={actor} onChange={setActor} />
        <NativeSelect
          label="What"
          data={[{ value: "", label: "Anything" }, ...Object.keys(actionGroups)]}
          value={group}
          onChange={(event) => setGroup(event.currentTarget.value)}
        />
        <TextInput type="date" label="From" value={since} onChange={(event) => setSince(event.currentTarget.value)} />
        <TextInput type="date" label="To" value={until} onChange={(event) => setUntil(event.currentTarget.value)} />
      </SimpleGrid>
      <Section>
        <Paged load={load} list={(data) => data.team?.activity} empty={<Empty title="No events match" />}>
          {(events) => <Events events={events} />}
        </Paged>
      </Section>
    </Page>
  );
}
