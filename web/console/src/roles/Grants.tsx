import { Checkbox, Group, SegmentedControl, Text } from "@mantine/core";
import { useState } from "react";
import { useScope } from "../shell/scope.js";
import { words } from "../ui/format.js";
import { Grid, Section } from "../ui/layout.js";
import { actionOf, matches, withCode, withModule, type Module } from "./catalogue.js";

export interface Grant {
  pattern: string;
  teamKind: string | null;
}

interface Props {
  modules: Module[];
  value: Grant[];
  onChange: (grants: Grant[]) => void;
  /** The codes that the user may switch. */
  mayGive: string[];
}

/** Edits a role's grants for one kind of team at a time, or for every kind. */
export function Grants({ modules, value, onChange, mayGive }: Props) {
  const { org } = useScope();
  const [kind, setKind] = useState(
    value.some((g) => !g.teamKind && g.pattern !== "organization:view")
      ? ""
      : (value.find((g) => g.teamKind)?.teamKind ?? ""),
  );
  const patternsOn = (k: string) => value.filter((g) => (g.teamKind ?? "") === k).map((g) => g.pattern);
  const own = patternsOn(kind);
  const everywhere = kind ? patternsOn("") : [];
  const set = (patterns: string[]) =>
    onChange([
      ...value.filter((g) => (g.teamKind ?? "") !== kind),
      ...patterns.map((pattern) => ({ pattern, teamKind: kind || null })),
    ]);

  const level = ({ name, permissions }: Module) => {
    const codes = permissions.map((p) => p.code);
    const levels = { None: [], View: [`${name}:view`], Manage: [`${name}:*`] };
    const held = codes.filter((code) => matches([...own, ...everywhere], code));
    const current = matches([...own, ...everywhere], `${name}:*`)
      ? "Manage"
      : held.length === 0
        ? "None"
        : held.join() === `${name}:view`
          ? "View"
          : "";
    const possible = ([label, patterns]: [string, string[]]) =>
      (label !== "View" || codes.includes(`${name}:view`)) &&
      codes.every((code) => (matches(patterns, code) ? mayGive.includes(code) : !matches(everywhere, code)));
    return (
      <SegmentedControl
        aria-label={`${words(name)} level`}
        size="xs"
        readOnly={mayGive.length === 0}
        value={current}
        data={Object.entries(levels).map((entry) => ({
          value: entry[0],
          label: entry[0],
          disabled: mayGive.length > 0 && !possible(entry),
        }))}
        onChange={(label) => set(withModule(own, modules, name, levels[label as keyof typeof levels]))}
      />
    );
  };
  const actions = ({ permissions }: Module) => (
    <Group gap="6px 18px">
      {permissions.map(({ code, name }) => (
        <Checkbox
          key={code}
          size="xs"
          aria-label={code}
          title={name}
          label={words(actionOf(code))}
          checked={matches([...own, ...everywhere], code)}
          disabled={!mayGive.includes(code) || matches(everywhere, code)}
          onChange={(event) => set(withCode(own, modules, code, event.currentTarget.checked))}
        />
      ))}
    </Group>
  );
  const kinds = [
    { value: "", label: "Every kind" },
    ...["organization", ...org.teamKinds].map((k) => ({ value: k, label: k })),
  ];
  return (
    <Section
      title="Permissions"
      description={
        kind
          ? `On teams of kind ${kind}, on top of what it grants on every kind.`
          : "On every kind of team. Manage also covers actions that are added later."
      }
      actions={<SegmentedControl aria-label="Team kind" size="xs" value={kind} onChange={setKind} data={kinds} />}
    >
      <Grid
        label="Permissions"
        rows={modules}
        columns={[
          { title: "Module", cell: (module) => <Text fw={500}>{words(module.name)}</Text> },
          { title: "Level", minor: true, cell: level },
          { title: "Actions", cell: actions },
        ]}
      />
    </Section>
  );
}
