import { Accordion, Checkbox, Group, Stack, Text } from "@mantine/core";
import type { RoleOptionFragment } from "../operations/generated.js";
import { actionOf, matches, useModules, withCode } from "../roles/catalogue.js";
import { useScope } from "../shell/scope.js";
import { count, words } from "../ui/format.js";
import { Choice, options } from "../ui/inputs.js";

/** What a membership gives. */
export interface Terms {
  roleId: string;
  allow: string[];
  deny: string[];
}

/** Starts from the role that gives least, so that nobody makes an owner by not looking. */
export function leastOf(roles: RoleOptionFragment[]): Terms {
  const least = roles.toSorted(
    (a, b) => Number(a.isBasic) - Number(b.isBasic) || a.permissions.length - b.permissions.length,
  )[0];
  return { roleId: least?.id ?? "", allow: [], deny: [] };
}

interface Props {
  roles: RoleOptionFragment[];
  value: Terms;
  onChange: (terms: Terms) => void;
  roleOnly?: boolean;
}

export function TermsInput({ roles, value, onChange, roleOnly }: Props) {
  const role = roles.find(({ id }) => id === value.roleId);
  const overrides = value.allow.length + value.deny.length;
  return (
    <>
      <Choice
        name="roleId"
        label="Role"
        data={options(roles)}
        value={value.roleId}
        onChange={(event) => onChange({ ...value, roleId: event.currentTarget.value })}
        description={role?.description}
        inputWrapperOrder={["label", "input", "description", "error"]}
      />
      {role && !roleOnly && (
        <Accordion variant="contained" defaultValue={overrides > 0 ? "overrides" : null}>
          <Accordion.Item value="overrides">
            <Accordion.Control>
              <Text component="span">
                Permissions: {overrides > 0 ? count(overrides, "override") : "as the role gives them"}
              </Text>
            </Accordion.Control>
            <Accordion.Panel>
              <Overrides role={role} value={value} onChange={onChange} />
            </Accordion.Panel>
          </Accordion.Item>
        </Accordion>
      )}
    </>
  );
}

/** A box shows what the member would hold. Where that differs from the role, it is an `allow` or a `deny`. */
function Overrides({ role, value, onChange }: Pick<Props, "value" | "onChange"> & { role: RoleOptionFragment }) {
  const { team } = useScope();
  const modules = useModules();
  const granted = role.grants.filter((g) => !g.teamKind || g.teamKind === team.kind).map((g) => g.pattern);
  const box = (code: string, name: string) => {
    const inRole = matches(granted, code);
    const held = (inRole || matches(value.allow, code)) && !matches(value.deny, code);
    const set = (on: boolean) =>
      onChange({
        ...value,
        allow: withCode(value.allow, modules, code, on && !inRole),
        deny: withCode(value.deny, modules, code, !on && inRole),
      });
    return (
      <Checkbox
        key={code}
        size="xs"
        aria-label={code}
        title={name}
        label={
          held === inRole ? words(actionOf(code)) : <b>{`${words(actionOf(code))} (${held ? "added" : "denied"})`}</b>
        }
        checked={held}
        disabled={!team.viewerPermissions.includes(code)}
        onChange={(event) => set(event.currentTarget.checked)}
      />
    );
  };
  return (
    <Stack gap="xs">
      {modules.map(({ name, permissions }) => (
        <Group key={name} gap="xs" wrap="nowrap" align="flex-start">
          <Text size="xs" fw={500} w={92} flex="none">
            {words(name)}
          </Text>
          <Group gap="6px 18px">{permissions.map((p) => box(p.code, p.name))}</Group>
        </Group>
      ))}
    </Stack>
  );
}
