import { Anchor, Badge, Group, SegmentedControl, Text } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { Link, useLocation, useRoute } from "wouter";
import { RolesDocument, type RoleDetailFragment as Role } from "../operations/generated.js";
import { teamPath, useScope } from "../shell/scope.js";
import { words } from "../ui/format.js";
import { AddButton, Grid, Lines, Page, Section } from "../ui/layout.js";
import { Loaded, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { actionOf, matches, modulesOf, type Module } from "./catalogue.js";
import { RoleEditor } from "./RoleEditor.js";

export default function Roles() {
  const { org } = useScope();
  const roleId = useRoute("/t/:team/roles/:id")[1]?.id;
  return (
    <Loaded load={useLoad(RolesDocument, { orgId: org.id })}>
      {({ organization, permissions }) => {
        const roles = organization?.roles ?? [];
        const modules = modulesOf(permissions);
        const role = roles.find(({ id }) => id === roleId);
        if (!roleId) return <Matrix roles={roles} modules={modules} />;
        if (!role && roleId !== "new") return <Empty title="There is no such role" />;
        return <RoleEditor key={JSON.stringify(role)} role={role} roles={roles} modules={modules} />;
      }}
    </Loaded>
  );
}

function Matrix({ roles, modules }: { roles: Role[]; modules: Module[] }) {
  const { team, org, rootId } = useScope();
  const [kind, setKind] = useState(team.kind);
  const [, navigate] = useLocation();
  const manages = useCan("role:manage", rootId);
  const path = (id: string) => teamPath(team.id, `roles/${id}`);
  const header = (role: Role) => (
    <Lines
      first={
        <Anchor component={Link} href={path(role.id)} fw={600}>
          {role.name}
        </Anchor>
      }
      second={role.isSystem ? "System" : "Custom"}
    />
  );
  return (
    <Page
      title="Roles"
      description="What each role grants. Open one to see or change its permissions."
      actions={manages && <AddButton onClick={() => navigate(path("new"))}>New role</AddButton>}
    >
      <Group gap="sm">
        <Text c="dimmed">On a team of kind</Text>
        <SegmentedControl
          aria-label="Team kind"
          size="xs"
          value={kind}
          onChange={setKind}
          data={["organization", ...org.teamKinds]}
        />
      </Group>
      <Section>
        <Grid
          label="Roles by module"
          rows={modules}
          columns={[
            { title: "Module", cell: (module) => <Text fw={500}>{words(module.name)}</Text> },
            ...roles.map((role) => ({
              title: role.name,
              header: header(role),
              cell: (module: Module) => <Cell role={role} module={module} kind={kind} />,
            })),
          ]}
        />
      </Section>
    </Page>
  );
}

function Cell({ role, module, kind }: { role: Role; module: Module; kind: string }) {
  const patterns = role.grants.filter((g) => !g.teamKind || g.teamKind === kind).map((g) => g.pattern);
  const held = module.permissions.filter((p) => matches(patterns, p.code)).map((p) => actionOf(p.code));
  if (held.length === 0) return <Text c="dimmed">–</Text>;
  if (held.length === 1 && held[0] === "view") return <Badge color="gray">View</Badge>;
  if (held.length === module.permissions.length) return <Badge>Manage</Badge>;
  return <Text size="xs">{words(held.join(", "))}</Text>;
}
