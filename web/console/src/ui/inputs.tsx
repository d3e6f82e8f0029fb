import { NativeSelect, Textarea, TextInput, type NativeSelectProps, type TextareaProps } from "@mantine/core";
import { useDebouncedCallback } from "@mantine/hooks";
import { Search } from "lucide-react";
import { Input, useFieldError } from "./Form.js";

export function Choice(props: NativeSelectProps & { name: string }) {
  return <NativeSelect error={useFieldError(props.name)} withAsterisk={false} {...props} />;
}

export function LongInput(props: TextareaProps & { name: string }) {
  return <Textarea error={useFieldError(props.name)} withAsterisk={false} rows={3} resize="vertical" {...props} />;
}

export function FileChoice(props: {
  name: string;
  label: string;
  description?: string;
  accept?: string;
  required?: boolean;
  onChange?: () => void;
}) {
  return <Input type="file" styles={{ input: { paddingBlock: 5, lineHeight: 1.5 } }} {...props} />;
}

/** Reports what was typed once the typing pauses. */
export function SearchBox({ label, onSearch }: { label: string; onSearch: (text: string) => void }) {
  const report = useDebouncedCallback(onSearch, 200);
  return (
    <TextInput
      type="search"
      aria-label={label}
      placeholder={label}
      leftSection={<Search size={15} />}
      onChange={(event) => report(event.currentTarget.value)}
      flex="1 1 180px"
      maw={340}
    />
  );
}

export function options(things: { id: string; name: string }[]) {
  return things.map(({ id, name }) => ({ value: id, label: name }));
}
