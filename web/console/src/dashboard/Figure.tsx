import { Paper, Text } from "@mantine/core";

export function Figure({ label, value }: { label: string; value: string | number | undefined }) {
  return (
    <Paper withBorder p="md">
      <Text c="dimmed">{label}</Text>
      <Text size="xl" fw={600} truncate>
        {value?.toLocaleString() ?? "–"}
      </Text>
    </Paper>
  );
}
