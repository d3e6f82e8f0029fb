import { Select } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { PeopleDocument, type PersonFieldsFragment as Someone } from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { useFieldError } from "../ui/Form.js";
import { useLoad } from "../ui/load.js";
import { messageOf } from "../ui/states.js";

interface Props {
  label: string;
  value: Someone | null;
  onChange: (person: Someone | null) => void;
  clearable?: boolean;
  placeholder?: string;
}

const labelOf = ({ name, email }: Someone) => (email ? `${name} (${email})` : name);

/** Searches the organization's people or, for a user who may not list those, this team's. */
export function PersonChoice({ label, value, onChange, clearable, placeholder = "Search by name" }: Props) {
  const { team, rootId } = useScope();
  const teamId = useCan("team:view", rootId) ? rootId : team.id;
  const [typed, setTyped] = useState("");
  const [search] = useDebouncedValue(value && typed === labelOf(value) ? "" : typed, 200);
  const load = useLoad(PeopleDocument, { teamId, search }, { skip: !useCan("team:view", teamId) });
  const found = load.data?.team?.members?.nodes.map((m) => m.user) ?? [];
  const people = value && !found.some(({ id }) => id === value.id) ? [value, ...found] : found;
  return (
    <Select
      label={label}
      placeholder={placeholder}
      searchable
      clearable={clearable}
      allowDeselect={false}
      data={people.map((person) => ({ value: person.id, label: labelOf(person) }))}
      filter={({ options }) => options}
      value={value?.id ?? null}
      onChange={(id) => onChange(people.find((person) => person.id === id) ?? null)}
      onSearchChange={setTyped}
      onFocus={(event) => event.currentTarget.select()}
      nothingFoundMessage="Nobody matches"
      error={useFieldError("userId") ?? (load.error ? messageOf(load.error) : undefined)}
    />
  );
}
