import { Button, CloseButton, Group, Stack, Text } from "@mantine/core";
import type { ReactNode } from "react";

interface Props<Item> {
  label: string;
  description?: string;
  /** What one item is called. */
  noun: string;
  value: Item[];
  blank: Item;
  onChange: (items: Item[]) => void;
  children: (item: Item, set: (change: Partial<Item>) => void, position: number) => ReactNode;
}

/** A list of inputs that grows and shrinks. */
export function Repeated<Item>({ label, description, noun, value, blank, onChange, children }: Props<Item>) {
  return (
    <Stack gap="xs" role="group" aria-label={label} align="stretch">
      <div>
        <Text fw={600}>{label}</Text>
        {description && (
          <Text size="xs" c="dimmed">
            {description}
          </Text>
        )}
      </div>
      {value.map((item, i) => (
        <Group key={i} gap="xs" wrap="nowrap" align="flex-start">
          <Group gap="xs" flex={1}>
            {children(item, (change) => onChange(value.with(i, { ...item, ...change })), i + 1)}
          </Group>
          <CloseButton mt={4} aria-label={`Remove ${noun} ${i + 1}`} onClick={() => onChange(value.toSpliced(i, 1))} />
        </Group>
      ))}
      <div>
        <Button size="xs" variant="default" onClick={() => onChange([...value, blank])}>
          Add {noun}
        </Button>
      </div>
    </Stack>
  );
}
