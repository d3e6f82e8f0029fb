import { Group, Paper, Stack, Text, Title } from "@mantine/core";
import type { ReactNode } from "react";
import icon from "../icon.svg";
import { server } from "../server.js";

export function Logo() {
  return (
    <Group gap={8}>
      <img src={icon} alt="" width={22} height={22} />
      <Text size="md" fw={600}>
        {server.productName}
      </Text>
    </Group>
  );
}

/** The frame of the screens that come before a session. */
export function Entry({ title, footer, children }: { title: string; footer?: ReactNode; children: ReactNode }) {
  return (
    <Stack component="main" align="center" mih="100dvh" px="md" pt="12vh" pb="xl" bg="var(--surface)">
      <title>{`${title} · ${server.productName}`}</title>
      <Logo />
      <Paper withBorder shadow="xs" p="xl" w="100%" maw={400}>
        <Stack>
          <Title size="1.25rem">{title}</Title>
          {children}
        </Stack>
      </Paper>
      <Text c="dimmed">{footer}</Text>
    </Stack>
  );
}
