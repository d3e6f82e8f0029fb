import { Button, Group, Stack, Text, TextInput, type TextInputProps } from "@mantine/core";
import { errorsOf } from "@rolecall/client";
import { createContext, useContext, useState, type ReactNode } from "react";
import { Failure, messageOf } from "./states.js";

/** What was entered, by each input's name. */
export class Values {
  readonly #data: FormData;

  constructor(form: HTMLFormElement) {
    this.#data = new FormData(form);
  }

  text(name: string): string {
    const value = this.#data.get(name);
    return typeof value === "string" ? value : "";
  }

  /** Null for an input that is empty or absent. */
  optional(name: string): string | null {
    return this.text(name) || null;
  }

  checked(name: string): boolean {
    return this.#data.has(name);
  }

  /** The items of a list that was typed with commas or on lines. */
  list(name: string, separator = /[,\n]/): string[] {
    return this.text(name)
      .split(separator)
      .map((item) => item.trim())
      .filter(Boolean);
  }

  /** A `datetime-local` input, read in the browser's zone. */
  time(name: string): string | null {
    return this.text(name) ? new Date(this.text(name)).toISOString() : null;
  }

  file(name: string): File | null {
    const value = this.#data.get(name);
    return value instanceof File && value.name ? value : null;
  }
}

/** The inputs that a refusal belongs to when it names none. */
const fieldOfReason: Record<string, string> = {
  EMAIL_TAKEN: "email",
  NAME_TAKEN: "name",
  ALREADY_MEMBER: "email",
  ALREADY_INVITED: "email",
  ROLE_IN_USE: "replacementRoleId",
};

function inputOf(error: unknown, form: HTMLFormElement): HTMLElement | undefined {
  const { field, reason } = (errorsOf(error)[0] ?? {}) as { field?: string; reason?: string };
  const input = form.elements.namedItem(field ?? fieldOfReason[reason ?? ""] ?? "");
  return input instanceof HTMLElement ? input : undefined;
}

interface State {
  busy?: boolean;
  done?: boolean;
  error?: unknown;
  field?: string | null;
}

const Context = createContext<State>({});

export interface FormProps {
  /** The button's label. */
  submit: string;
  onSubmit: (values: Values, form: HTMLFormElement) => Promise<unknown>;
  /** Shown beside the button after success. */
  done?: string;
  danger?: boolean;
  disabled?: boolean;
  wide?: boolean;
  onCancel?: () => void;
  children?: ReactNode;
}

/** Keeps what was typed when the server refuses, and shows the refusal at its input if it has one. */
export function Form({ submit, onSubmit, done, danger, disabled, wide, onCancel, children }: FormProps) {
  const [state, setState] = useState<State>({});
  const run = async (form: HTMLFormElement) => {
    setState({ busy: true });
    try {
      await onSubmit(new Values(form), form);
      setState({ done: true });
    } catch (error) {
      const input = inputOf(error, form);
      setState({ error, field: input?.getAttribute("name") });
      input?.focus();
    }
  };
  return (
    <form
      onChange={() => state.done && setState({})}
      onSubmit={(event) => {
        event.preventDefault();
        if (!state.busy) void run(event.currentTarget);
      }}
    >
      <Stack>
        <Context value={state}>{children}</Context>
        {state.error !== undefined && !state.field && <Failure error={state.error} />}
        <Group justify="flex-end" gap="xs">
          {done && (
            <Text c="dimmed" role="status">
              {state.done && done}
            </Text>
          )}
          {onCancel && (
            <Button variant="default" onClick={onCancel}>
              Cancel
            </Button>
          )}
          <Button
            type="submit"
            color={danger ? "red.9" : undefined}
            loading={state.busy}
            disabled={disabled}
            fullWidth={wide}
          >
            {submit}
          </Button>
        </Group>
      </Stack>
    </form>
  );
}

/** The refusal that belongs to the input of this name. */
export function useFieldError(name: string): string | undefined {
  const { error, field } = useContext(Context);
  return field === name ? messageOf(error) : undefined;
}

export function Input(props: TextInputProps & { name: string }) {
  return <TextInput error={useFieldError(props.name)} withAsterisk={false} {...props} />;
}
