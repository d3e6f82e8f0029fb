import {
  ActionIcon,
  Avatar,
  Box,
  Button,
  Divider,
  Group,
  Menu,
  Paper,
  Stack,
  Table,
  Text,
  Title,
  VisuallyHidden,
} from "@mantine/core";
import { Ellipsis, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { server } from "../server.js";

interface Heading {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Page({ title, description, actions, children }: Heading) {
  return (
    <Stack gap="lg">
      <title>{`${title} · ${server.productName}`}</title>
      <Group justify="space-between" align="flex-start">
        <Box flex="1 1 240px" miw={0}>
          <Title style={{ overflowWrap: "anywhere" }}>{title}</Title>
          <Text c="dimmed">{description}</Text>
        </Box>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </Stack>
  );
}

/** A card. Its content reaches the edges, as a table wants, unless it is `padded`. */
export function Section({ title, description, actions, padded, children }: Partial<Heading> & { padded?: boolean }) {
  return (
    <Paper withBorder component="section" miw={0} style={{ overflow: "hidden" }}>
      {title && (
        <>
          <Group justify="space-between" px="md" py="sm" gap="xs">
            <Box flex="1 1 200px">
              <Title order={2}>{title}</Title>
              {description && <Text c="dimmed">{description}</Text>}
            </Box>
            {actions}
          </Group>
          {children && <Divider color="var(--mantine-color-default-border)" />}
        </>
      )}
      {children && <Box p={padded ? "md" : 0}>{children}</Box>}
    </Paper>
  );
}

export function AddButton({ quiet, onClick, children }: { quiet?: boolean; onClick: () => void; children: string }) {
  return (
    <Button variant={quiet ? "default" : "filled"} leftSection={<Plus size={16} />} onClick={onClick}>
      {children}
    </Button>
  );
}

export interface Column<Row> {
  /** Without one, the column holds a row's actions. */
  title?: string;
  header?: ReactNode;
  cell: (row: Row) => ReactNode;
  /** Left out on a phone. */
  minor?: boolean;
}

export function Grid<Row>({ label, rows, columns }: { label: string; rows: Row[]; columns: Column<Row>[] }) {
  const classOf = (column: Column<Row>) => (column.title ? undefined : "actions");
  const from = (column: Column<Row>) => (column.minor ? "sm" : undefined);
  return (
    <div className="scrolls" role="group" aria-label={label} tabIndex={0}>
      <Table>
        <Table.Thead>
          <Table.Tr>
            {columns.map((column, i) => (
              <Table.Th
                key={i}
                className={classOf(column)}
                py="xs"
                visibleFrom={from(column)}
                w={column.title ? undefined : 1}
              >
                {column.header ?? column.title ?? <VisuallyHidden>Actions</VisuallyHidden>}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row, i) => (
            <Table.Tr key={(row as { id?: string }).id ?? i}>
              {columns.map((column, i) => (
                <Table.Td key={i} className={classOf(column)} visibleFrom={from(column)}>
                  {column.cell(row)}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}

interface Action {
  label: string;
  run: () => void;
  danger?: boolean;
}

/** A row's menu. An action that the user may not take is passed as false; with none left, there is no menu. */
export function Actions({ of, items }: { of: string; items: (Action | false)[] }) {
  const allowed = items.filter((item) => item !== false);
  if (allowed.length === 0) return null;
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <ActionIcon variant="subtle" color="gray" display="flex" aria-label={`Actions for ${of}`}>
          <Ellipsis size={16} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        {allowed.map(({ label, run, danger }) => (
          <Menu.Item key={label} onClick={run} c={danger ? "var(--mantine-color-error)" : undefined}>
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

/** A line with a quieter one below it. */
export function Lines({ first, second }: { first: ReactNode; second?: ReactNode }) {
  return (
    <Box miw={0} style={{ overflowWrap: "break-word" }}>
      <Text fw={500} component="div">
        {first}
      </Text>
      {second && (
        <Text size="xs" c="dimmed" component="div">
          {second}
        </Text>
      )}
    </Box>
  );
}

export function Person({ user }: { user: { name: string; email?: string | null } }) {
  return (
    <Group gap="sm" wrap="nowrap">
      <Avatar name={user.name} color="indigo" size={30} aria-hidden visibleFrom="xs" />
      <Lines first={user.name} second={user.email} />
    </Group>
  );
}
