import { Button, Group } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { change } from "../client.js";
import { AddMember } from "../members/MemberForms.js";
import {
  ApiKeysDocument,
  AssignableRolesDocument,
  type PersonFieldsFragment as Account,
  CreateApiKeyDocument,
  CreateServiceAccountDocument,
  DeleteServiceAccountDocument,
  ServiceAccountsDocument,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { confirm, DialogForm, openDialog, showOnce } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { Actions, AddButton, Grid, Page, Person, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { keyAdvice, KeyList } from "./KeyList.js";

function newAccount(orgId: string) {
  openDialog(
    "New service account",
    <DialogForm
      submit="Create"
      onSubmit={(values) => change(CreateServiceAccountDocument, { orgId, name: values.text("name") })}
    >
      <Input name="name" label="Name" required data-autofocus />
    </DialogForm>,
  );
}

function newKey(account: Account) {
  const create = async (values: Values) => {
    const { createApiKey } = await change(CreateApiKeyDocument, {
      accountId: account.id,
      name: values.text("name"),
      expiresAt: values.time("expiresAt"),
    });
    showOnce("Your new API key", keyAdvice, createApiKey.secret);
  };
  openDialog(
    `New key for ${account.name}`,
    <DialogForm submit="Create key" onSubmit={create}>
      <Input name="name" label="Name" required data-autofocus />
      <Input name="expiresAt" type="datetime-local" label="Expires" description="Leave it empty for no end." />
    </DialogForm>,
  );
}

function remove({ id, name }: Account) {
  confirm(`Delete ${name}?`, "Its keys stop working at once. This can't be undone.", "Delete", () =>
    change(DeleteServiceAccountDocument, { id }),
  );
}

export default function Keys() {
  const { team, org, rootId } = useScope();
  const adds = useCan("team:manage_members", team.id);
  const roles =
    useLoad(AssignableRolesDocument, { teamId: team.id }, { skip: !adds }).data?.team?.assignableRoles ?? [];
  const giveRole = (user: Account) =>
    openDialog(`Add ${user.name} to ${team.name}`, <AddMember roles={roles} user={user} />, "lg");
  const accounts = useLoad(ServiceAccountsDocument, { orgId: org.id });
  const keys = useLoad(ApiKeysDocument, { orgId: org.id });
  const manages = useCan("api_key:manage", rootId);
  const actions = (account: Account) =>
    manages && (
      <Group gap="xs" wrap="nowrap">
        <Button size="xs" variant="default" onClick={() => newKey(account)}>
          New key
        </Button>
        <Actions
          of={account.name}
          items={[
            roles.length > 0 && { label: `Add to ${team.name}`, run: () => giveRole(account) },
            { label: "Delete", danger: true, run: () => remove(account) },
          ]}
        />
      </Group>
    );
  return (
    <Page
      title="API keys"
      description="A key signs in a service account, which holds roles as people do and takes no seat."
      actions={manages && <AddButton onClick={() => newAccount(org.id)}>New service account</AddButton>}
    >
      <Section title="Service accounts" description="A new one may do nothing until you add it to a team.">
        <Paged
          load={accounts}
          list={(data) => data.organization?.serviceAccounts}
          empty={<Empty title="No service accounts">Create one for each system that calls the API.</Empty>}
        >
          {(rows) => (
            <Grid
              label="Service accounts"
              rows={rows}
              columns={[{ title: "Name", cell: (a) => <Person user={a} /> }, { cell: actions }]}
            />
          )}
        </Paged>
      </Section>
      <Section title="Keys">
        <Paged load={keys} list={(data) => data.organization?.apiKeys} empty={<Empty title="No keys" />}>
          {(rows) => <KeyList keys={rows} manages={manages} />}
        </Paged>
      </Section>
    </Page>
  );
}
