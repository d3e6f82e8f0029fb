import { ActionIcon, Button, Code, CopyButton, Group, Modal, Stack, Text } from "@mantine/core";
import { Check, Copy } from "lucide-react";
import { useSyncExternalStore, type ReactNode } from "react";
import { Form, type FormProps } from "./Form.js";
import { Failure } from "./states.js";

interface Dialog {
  title: string;
  body: ReactNode;
  size?: "md" | "lg" | "xl";
  key: number;
  open: boolean;
}

/** One dialog is open at a time. The last one stays here, closed, while it fades. */
let current: Dialog = { title: "", body: null, key: 0, open: false };
const listeners = new Set<() => void>();

function show(dialog: Dialog) {
  current = dialog;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function openDialog(title: string, body: ReactNode, size?: Dialog["size"]) {
  show({ title, body, size, key: current.key + 1, open: true });
}

export function closeDialog() {
  show({ ...current, open: false });
}

export function DialogHost() {
  const { title, body, size, key, open } = useSyncExternalStore(subscribe, () => current);
  return (
    <Modal
      opened={open}
      onClose={closeDialog}
      title={title}
      size={size}
      closeOnClickOutside={false}
      closeButtonProps={{ "aria-label": "Close" }}
      styles={{ title: { fontWeight: 600 } }}
    >
      <div key={key}>{body}</div>
    </Modal>
  );
}

/** A form that closes its dialog on success, unless it has opened another. */
export function DialogForm({ onSubmit, ...props }: FormProps) {
  const submit: FormProps["onSubmit"] = async (values, form) => {
    const { key } = current;
    await onSubmit(values, form);
    if (current.key === key) closeDialog();
  };
  return <Form onCancel={closeDialog} onSubmit={submit} {...props} />;
}

/** Asks before something that can't simply be undone. */
export function confirm(question: string, consequence: string, verb: string, action: () => Promise<unknown>) {
  openDialog(
    question,
    <DialogForm submit={verb} danger onSubmit={action}>
      <Text>{consequence}</Text>
    </DialogForm>,
  );
}

/** Runs an action that has no form to show its refusal. */
export function attempt(action: Promise<unknown>) {
  action.catch((error: unknown) => openDialog("That didn't work", <Failure error={error} />));
}

export function Done() {
  return (
    <Group justify="flex-end">
      <Button onClick={closeDialog}>Done</Button>
    </Group>
  );
}

export function Copyable({ value }: { value: string }) {
  return (
    <Group wrap="nowrap" gap="xs">
      <Code flex={1} p="xs" style={{ overflowWrap: "anywhere" }}>
        {value}
      </Code>
      <CopyButton value={value}>
        {({ copied, copy }) => (
          <ActionIcon variant="default" size="lg" aria-label={copied ? "Copied" : "Copy"} onClick={copy}>
            {copied ? <Check size={16} /> : <Copy size={16} />}
          </ActionIcon>
        )}
      </CopyButton>
    </Group>
  );
}

/** Shows a key or a link that the server won't give out again. */
export function showOnce(title: string, advice: string, secret: string) {
  openDialog(
    title,
    <Stack>
      <Text>{advice} Copy it now: it is shown only once.</Text>
      <Copyable value={secret} />
      <Done />
    </Stack>,
  );
}
