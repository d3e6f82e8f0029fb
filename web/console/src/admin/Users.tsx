import { Badge, Group, Stack } from "@mantine/core";
import { useState } from "react";
import { change } from "../client.js";
import {
  CreateUserDocument,
  SetUserDisabledDocument,
  UsersDocument,
  type UsersQuery,
} from "../operations/generated.js";
import { useMe } from "../shell/scope.js";
import { attempt, confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { SearchBox } from "../ui/inputs.js";
import { Actions, AddButton, Grid, Person, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";

type User = UsersQuery["users"]["nodes"][number];

function newUser() {
  const create = (values: Values) =>
    change(CreateUserDocument, {
      input: { name: values.text("name"), email: values.text("email"), password: values.optional("password") },
    });
  openDialog(
    "New user",
    <DialogForm submit="Create user" onSubmit={create}>
      <Input name="name" label="Name" required data-autofocus />
      <Input name="email" label="Email address" type="email" description="It counts as verified." required />
      <Input
        name="password"
        label="Password"
        type="password"
        autoComplete="new-password"
        description="Without one, they get in by a password reset or a provider."
      />
    </DialogForm>,
  );
}

function toggle({ id, name, disabled }: User) {
  const set = () => change(SetUserDisabledDocument, { id, disabled: !disabled });
  if (disabled) return { label: "Enable", run: () => attempt(set()) };
  return {
    label: "Disable",
    danger: true,
    run: () =>
      confirm(
        `Disable ${name}?`,
        "They lose all access, in every organization, from their next request on.",
        "Disable",
        set,
      ),
  };
}

export function Users() {
  const me = useMe().user;
  const [search, setSearch] = useState("");
  const load = useLoad(UsersDocument, { search });
  const status = (user: User) => (
    <Group gap={4}>
      {user.disabled ? <Badge color="red">Disabled</Badge> : <Badge color="green">Active</Badge>}
      {user.isSuperuser && <Badge>Superuser</Badge>}
      {!user.emailVerified && <Badge color="yellow">Not verified</Badge>}
    </Group>
  );
  return (
    <Stack>
      <Group justify="space-between">
        <SearchBox label="Search users" onSearch={setSearch} />
        <AddButton onClick={newUser}>New user</AddButton>
      </Group>
      <Section>
        <Paged load={load} list={(data) => data.users} empty={<Empty title="Nobody matches" />}>
          {(users) => (
            <Grid
              label="Users"
              rows={users}
              columns={[
                { title: "Person", cell: (u) => <Person user={u} /> },
                { title: "Status", cell: status },
                { cell: (u) => <Actions of={u.name} items={[u.id !== me.id && toggle(u)]} /> },
              ]}
            />
          )}
        </Paged>
      </Section>
    </Stack>
  );
}
