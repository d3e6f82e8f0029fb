import { Badge, Group, SimpleGrid, Stack, Text } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { TeamFiguresDocument } from "../operations/generated.js";
import { actionOf, moduleOf } from "../roles/catalogue.js";
import { useMe, useScope } from "../shell/scope.js";
import { words } from "../ui/format.js";
import { Section } from "../ui/layout.js";
import { useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { Figure } from "./Figure.js";

/** The team, and the user's own place in it. */
export default function Standing() {
  const { team } = useScope();
  const { user } = useMe();
  const figures = useLoad(TeamFiguresDocument, { teamId: team.id }, { skip: !useCan("team:view", team.id) }).data?.team;
  const modules = [...new Set(team.viewerPermissions.map(moduleOf))];
  return (
    <Stack>
      <SimpleGrid cols={{ base: 2, sm: 3 }}>
        <Figure label="Your role" value={team.viewerRole?.name ?? (user.isSuperuser ? "Superuser" : undefined)} />
        {figures && <Figure label="Members" value={figures.members?.totalCount} />}
        {figures && <Figure label="Teams directly below" value={figures.children.totalCount} />}
      </SimpleGrid>
      <Section title="What you may do here" padded>
        {modules.length === 0 && <Empty title="Nothing yet">Ask an administrator for a role on this team.</Empty>}
        <SimpleGrid cols={{ base: 1, sm: 2, lg: 3 }}>
          {modules.map((module) => (
            <div key={module}>
              <Text fw={500}>{words(module)}</Text>
              <Group gap={4} mt={4}>
                {team.viewerPermissions
                  .filter((code) => moduleOf(code) === module)
                  .map((code) => (
                    <Badge key={code} color="gray">
                      {words(actionOf(code))}
                    </Badge>
                  ))}
              </Group>
            </div>
          ))}
        </SimpleGrid>
      </Section>
    </Stack>
  );
}
