import { ColorSwatch, Group, Paper, RingProgress, SimpleGrid, Stack, Text } from "@mantine/core";
import { Figure } from "../dashboard/Figure.js";
import { ContractStatsDocument } from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { Loaded, useLoad } from "../ui/load.js";
import { statuses } from "./status.js";

export function Figures() {
  return (
    <Loaded load={useLoad(ContractStatsDocument, { teamId: useScope().team.id })}>
      {({ team }) => {
        const stats = team?.contractStats;
        if (!stats?.total) return null;
        const parts = Object.values(statuses).map(({ label, color, stat }) => ({
          label,
          color: `var(--mantine-color-${color}-6)`,
          n: stats[stat],
        }));
        const share = (n: number) => (100 * n) / stats.total;
        return (
          <SimpleGrid cols={{ base: 1, md: 2 }}>
            <Paper withBorder p="md">
              <Group wrap="nowrap" gap="xl" h="100%">
                <RingProgress
                  aria-hidden
                  size={140}
                  thickness={16}
                  sections={parts.map(({ color, n }) => ({ color, value: share(n) }))}
                />
                <Stack gap={6} flex={1}>
                  {parts.map(({ label, color, n }) => (
                    <Group key={label} gap="xs" wrap="nowrap">
                      <ColorSwatch color={color} size={10} withShadow={false} />
                      <Text flex={1}>{label}</Text>
                      <Text fw={600}>{n}</Text>
                    </Group>
                  ))}
                </Stack>
              </Group>
            </Paper>
            <SimpleGrid cols={2}>
              <Figure label="Contracts" value={stats.total} />
              <Figure label="Compliant" value={`${Math.round(share(stats.compliant))}%`} />
              <Figure label="To review" value={stats.unreviewed + stats.needsReview} />
              <Figure label="Expire in 30 days" value={stats.expiringWithin} />
            </SimpleGrid>
          </SimpleGrid>
        );
      }}
    </Loaded>
  );
}
