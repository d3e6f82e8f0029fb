import { Group, Paper, Progress, Text } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { SeatsDocument } from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { count } from "../ui/format.js";
import { useLoad } from "../ui/load.js";

/** Shows nothing to someone who may not see billing, or in an organization with no limit. */
export function SeatMeter() {
  const { org, rootId } = useScope();
  const seats = useLoad(SeatsDocument, { orgId: org.id }, { skip: !useCan("billing:view", rootId) }).data?.organization
    ?.seats;
  if (!seats || seats.limit === null) return null;
  const full = seats.used >= seats.limit;
  return (
    <Paper withBorder p="md">
      <Group justify="space-between" mb="xs" gap={4}>
        <Text fw={500}>
          {seats.used} of {count(seats.limit, "seat")} used
        </Text>
        <Text c="dimmed">
          The {seats.plan} plan.{" "}
          {full ? "Free a seat, or upgrade, to invite more people." : "A pending invitation holds a seat."}
        </Text>
      </Group>
      <Progress
        aria-label="Seats used"
        value={full ? 100 : (100 * seats.used) / seats.limit}
        color={full ? "orange" : undefined}
      />
    </Paper>
  );
}
