import { Alert, Anchor, Button, Center, Loader, Stack, Text } from "@mantine/core";
import { errorsOf, findError } from "@rolecall/client";
import { CircleAlert } from "lucide-react";
import type { ReactNode } from "react";

export function Loading() {
  return (
    <Center p="xl" role="status" aria-label="Loading">
      <Loader size="sm" color="gray" />
    </Center>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }) {
  return (
    <Stack align="center" gap={4} px="md" py="xl" ta="center">
      <Text fw={500}>{title}</Text>
      {children && (
        <Text c="dimmed" maw={440} component="div">
          {children}
        </Text>
      )}
    </Stack>
  );
}

/** The server's own words for a refusal. */
export function messageOf(error: unknown): string {
  if (error instanceof TypeError) return `The server could not be reached (${error.message}). Check the connection.`;
  return errorsOf(error)[0]?.message ?? (error instanceof Error ? error.message : String(error));
}

export function Failure({ error, retry }: { error: unknown; retry?: () => void }) {
  const upgradeUrl = findError(error, "SEAT_LIMIT_REACHED")?.upgradeUrl;
  return (
    <Alert color="red" icon={<CircleAlert size={18} />}>
      <Stack gap="xs" align="flex-start">
        {messageOf(error)}
        {upgradeUrl && <Anchor href={upgradeUrl}>Upgrade the plan</Anchor>}
        {retry && (
          <Button size="xs" variant="default" onClick={retry}>
            Try again
          </Button>
        )}
      </Stack>
    </Alert>
  );
}
