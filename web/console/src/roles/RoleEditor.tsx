import { Anchor, Button, Checkbox, Group, SimpleGrid, Stack, Text } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { Link, useLocation } from "wouter";
import { change } from "../client.js";
import { CreateRoleDocument, DeleteRoleDocument, type RoleDetailFragment as Role } from "../operations/generated.js";
import { teamPath, useScope } from "../shell/scope.js";
import { DialogForm, openDialog } from "../ui/dialogs.js";
import { Form, Input, type Values } from "../ui/Form.js";
import { Choice, options } from "../ui/inputs.js";
import { Page, Section } from "../ui/layout.js";
import type { Module } from "./catalogue.js";
import { Grants, type Grant } from "./Grants.js";
import { Preview } from "./Preview.js";

/** Without a role, it creates one. Whoever doesn't hold all that a role grants only gets to read it. */
export function RoleEditor({ role, roles, modules }: { role: Role | undefined; roles: Role[]; modules: Module[] }) {
  const { team, org, rootId } = useScope();
  const [, navigate] = useLocation();
  const [grants, setGrants] = useState<Grant[]>(
    role?.grants.map(({ pattern, teamKind }) => ({ pattern, teamKind })) ?? [
      { pattern: "organization:view", teamKind: null },
    ],
  );
  const [assignableOn, setAssignableOn] = useState(role?.assignableOn ?? []);
  const held = org.rootTeam.viewerPermissions;
  const edits = useCan("role:manage", rootId) && (role?.permissions.every((p) => held.includes(p.code)) ?? true);
  const fixed = !edits || role?.isOwner === true;
  const back = teamPath(team.id, "roles");

  const save = async (values: Values) => {
    const terms = {
      name: values.text("name"),
      description: values.text("description"),
      grants,
      assignableOn,
      cascades: fixed || values.checked("cascades"),
    };
    if (role) {
      openDialog(
        `Save ${role.name}?`,
        <Preview input={{ roleId: role.id, ...terms }} onSaved={() => navigate(back)} />,
        "xl",
      );
      return;
    }
    await change(CreateRoleDocument, { input: { organizationId: org.id, ...terms } });
    navigate(back);
  };
  const body = (
    <>
      <Section padded>
        <Stack>
          <SimpleGrid cols={{ base: 1, sm: 2 }}>
            <Input name="name" label="Name" defaultValue={role?.name} required readOnly={!edits} />
            <Input name="description" label="Description" defaultValue={role?.description} readOnly={!edits} />
          </SimpleGrid>
          <Checkbox
            name="cascades"
            label="It also applies in every team below the one where it is held"
            defaultChecked={role?.cascades ?? true}
            disabled={fixed}
          />
          <Checkbox.Group
            label="Can be given on"
            description="With none ticked, it can be given on any kind of team."
            value={assignableOn}
            onChange={setAssignableOn}
          >
            <Group mt="xs">
              {["organization", ...org.teamKinds].map((kind) => (
                <Checkbox key={kind} value={kind} label={kind} disabled={!edits} />
              ))}
            </Group>
          </Checkbox.Group>
        </Stack>
      </Section>
      <Grants modules={modules} value={grants} onChange={setGrants} mayGive={fixed ? [] : held} />
    </>
  );
  const remove = edits && role && !role.isSystem && (
    <Button variant="default" onClick={() => deleteRole(role, roles, () => navigate(back))}>
      Delete role
    </Button>
  );
  const trail = (
    <Anchor component={Link} href={back}>
      ← All roles
    </Anchor>
  );
  return (
    <Page title={role?.name ?? "New role"} description={trail} actions={remove}>
      {edits ? (
        <Form submit={role ? "Review changes" : "Create role"} onSubmit={save} onCancel={() => navigate(back)}>
          {body}
        </Form>
      ) : (
        body
      )}
    </Page>
  );
}

function deleteRole(role: Role, roles: Role[], onDeleted: () => void) {
  const remove = (values: Values) =>
    change(DeleteRoleDocument, { roleId: role.id, replacementRoleId: values.optional("replacementRoleId") }).then(
      onDeleted,
    );
  openDialog(
    `Delete ${role.name}?`,
    <DialogForm submit="Delete role" danger onSubmit={remove}>
      <Text>This can't be undone.</Text>
      <Choice
        name="replacementRoleId"
        label="Its holders and invitees get"
        data={[
          { value: "", label: "No replacement: nobody holds it" },
          ...options(roles.filter(({ id }) => id !== role.id)),
        ]}
      />
    </DialogForm>,
  );
}
