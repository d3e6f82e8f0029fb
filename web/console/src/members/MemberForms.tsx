import { useState } from "react";
import { change } from "../client.js";
import {
  AddMemberDocument,
  UpdateMemberDocument,
  type MemberFieldsFragment,
  type PersonFieldsFragment,
  type RoleOptionFragment,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { DialogForm } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { localInput } from "../ui/format.js";
import { PersonChoice } from "./PersonChoice.js";
import { leastOf, TermsInput, type Terms } from "./Terms.js";

function EndInput({ at }: { at?: string | null }) {
  return (
    <Input
      name="expiresAt"
      type="datetime-local"
      label="Access ends"
      description="Leave it empty for no end."
      defaultValue={localInput(at)}
    />
  );
}

/** Without `user`, it asks whom to add. */
export function AddMember({ roles, user }: { roles: RoleOptionFragment[]; user?: PersonFieldsFragment }) {
  const { team } = useScope();
  const [person, setPerson] = useState<PersonFieldsFragment | null>(user ?? null);
  const [terms, setTerms] = useState(leastOf(roles));
  const add = (values: Values) =>
    change(AddMemberDocument, {
      input: { teamId: team.id, userId: person?.id ?? "", ...terms, expiresAt: values.time("expiresAt") },
    });
  return (
    <DialogForm submit="Add member" disabled={!person} onSubmit={add}>
      {!user && <PersonChoice label="Someone in the organization" value={person} onChange={setPerson} />}
      <TermsInput roles={roles} value={terms} onChange={setTerms} />
      <EndInput />
    </DialogForm>
  );
}

export function EditMember({ member, roles }: { member: MemberFieldsFragment; roles: RoleOptionFragment[] }) {
  const { team } = useScope();
  const [terms, setTerms] = useState<Terms>({ roleId: member.role.id, allow: member.allow, deny: member.deny });
  const save = (values: Values) => {
    // The input has no seconds, so an end that wasn't touched is left out.
    const expiresAt = values.text("expiresAt") === localInput(member.expiresAt) ? undefined : values.time("expiresAt");
    return change(UpdateMemberDocument, { input: { teamId: team.id, userId: member.user.id, ...terms, expiresAt } });
  };
  return (
    <DialogForm submit="Save" onSubmit={save}>
      <TermsInput roles={roles} value={terms} onChange={setTerms} />
      <EndInput at={member.expiresAt} />
    </DialogForm>
  );
}
