import type { EventFieldsFragment as Event } from "../operations/generated.js";
import { words } from "../ui/format.js";

type Fields = Record<string, unknown>;

function text(value: unknown): string | undefined {
  return typeof value === "string" && value ? value : undefined;
}

/** Says what happened, without its actor. An action that it doesn't know still reads: `widget_spun` is "spun the widget". */
export function sentence(event: Event): string {
  const details = event.details as Fields;
  const before = (details.before ?? {}) as Fields;
  const after = (details.after ?? {}) as Fields;
  const user = event.targetUser?.name ?? "someone";
  const self = event.actor !== null && event.actor.id === event.targetUser?.id;
  const team = event.team?.name ?? "a team";
  const invitee = text(details.email) ?? "someone";
  const role = text(after.role) ?? "a member";

  const known: Record<string, string> = {
    member_joined: self ? `joined ${team} as ${role}` : `added ${user} to ${team} as ${role}`,
    member_removed: self ? `left ${team}` : `removed ${user} from ${team}`,
    member_suspended: `suspended ${user} in ${team}`,
    member_reinstated: `reinstated ${user} in ${team}`,
    member_updated: `changed the access of ${user} in ${team}`,
    role_changed: `changed the role of ${user} in ${team} from ${text(before.role) ?? "another"} to ${role}`,
    invite_sent: `invited ${invitee} to ${team} as ${role}`,
    invite_resent: `resent the invitation of ${invitee} to ${team}`,
    invite_accepted: `accepted an invitation to ${team}`,
    invite_declined: `declined the invitation of ${invitee} to ${team}`,
    invite_revoked: `revoked the invitation of ${invitee} to ${team}`,
    ownership_transferred: `made ${user} an owner`,
    rows_imported: `imported rows in ${team}`,
    fields_reordered: `reordered a table's fields in ${team}`,
    contract_question_answered: `answered a question about a contract in ${team}`,
    email_agent_reminder_sent: `sent a reminder about a contract in ${team}`,
    email_agent_reminder_failed: `could not send a reminder about a contract in ${team}`,
    logged_in: "logged in",
    logged_out: "logged out",
    password_changed: "changed their password",
    password_reset: `reset the password of ${user}`,
    password_reset_requested: `asked to reset the password of ${user}`,
    email_verified: `verified the address of ${user}`,
    refresh_token_reused: `reused a refresh token of ${user}, which ended that session`,
    superuser_appointed: `made ${user} a superuser`,
  };
  if (Object.hasOwn(known, event.action)) return known[event.action] ?? "";

  const [, subject = "", verb = event.action] = /^(.*)_([a-z]+)$/.exec(event.action) ?? [];
  const noun = words(`a ${subject}`).slice(2);
  const name = [
    after.name,
    before.name,
    details.name,
    after.title,
    before.title,
    details.title,
    details.code,
    event.targetUser?.name,
  ]
    .map(text)
    .find(Boolean);
  const thing = noun === "row" || noun === "contract" ? `a ${noun}` : `the ${noun}${name ? ` “${name}”` : ""}`;
  const inTeam = event.team && event.team.kind !== "organization" && noun !== "team" ? ` in ${team}` : "";
  return `${verb} ${thing}${inTeam}`;
}

/** The groups that the filter offers. */
export const actionGroups: Record<string, string[]> = {
  Members: [
    "member_joined",
    "member_removed",
    "member_suspended",
    "member_reinstated",
    "member_updated",
    "role_changed",
    "ownership_transferred",
  ],
  Invitations: ["invite_sent", "invite_resent", "invite_accepted", "invite_declined", "invite_revoked"],
  Teams: ["team_created", "team_updated", "team_moved", "team_archived", "team_restored"],
  Roles: ["role_created", "role_updated", "role_deleted", "blueprint_applied"],
  Tables: [
    "table_created",
    "table_renamed",
    "table_archived",
    "table_restored",
    "field_created",
    "field_updated",
    "field_archived",
    "field_restored",
    "fields_reordered",
  ],
  Rows: ["row_created", "row_updated", "row_moved", "row_archived", "row_restored", "rows_imported"],
  Contracts: [
    "contract_created",
    "contract_updated",
    "contract_analyzed",
    "contract_question_answered",
    "contract_archived",
    "contract_restored",
  ],
  "API keys": ["service_account_created", "service_account_deleted", "api_key_created", "api_key_revoked"],
  Webhooks: ["webhook_created", "webhook_updated", "webhook_deleted", "webhook_disabled", "webhook_secret_rotated"],
};
