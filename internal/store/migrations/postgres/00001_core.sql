-- +goose Up

CREATE TABLE "sealed_keys" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "purpose" character varying NOT NULL,
  "sealed" bytea NOT NULL,
  PRIMARY KEY ("id")
);

CREATE TABLE "feed_counters" (
  "id" bigint NOT NULL,
  "last" bigint NOT NULL,
  PRIMARY KEY ("id")
);

CREATE TABLE "feed_entries" (
  "id" bigint NOT NULL,
  "changes" text NOT NULL,
  "created_at" timestamptz NOT NULL,
  PRIMARY KEY ("id")
);

CREATE TABLE "signup_requests" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "email" text NOT NULL,
  "name" text NOT NULL,
  "email_verified" boolean NOT NULL DEFAULT false,
  "password_hash" text NOT NULL DEFAULT '',
  "provider" text NOT NULL DEFAULT '',
  "subject" text NOT NULL DEFAULT '',
  "state" character varying NOT NULL DEFAULT 'pending',
  "reason" text NULL,
  PRIMARY KEY ("id")
);
CREATE INDEX "signuprequest_email" ON "signup_requests" ("email");
CREATE INDEX "signuprequest_state_id" ON "signup_requests" ("state", "id");

CREATE TABLE "organizations" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "name" text NOT NULL,
  "name_key" text NOT NULL,
  "email" text NULL,
  "blueprint" text NOT NULL,
  "team_kinds" jsonb NOT NULL,
  "plan" text NULL,
  "external_id" text NULL,
  "root_team_id" uuid NOT NULL,
  "archived_at" timestamptz NULL,
  PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "organizations_external_id_key" ON "organizations" ("external_id");

CREATE TABLE "permissions" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "code" text NOT NULL,
  "name" text NOT NULL,
  PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "permissions_code_key" ON "permissions" ("code");

CREATE TABLE "audit_events" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "chain" uuid NOT NULL,
  "seq" bigint NOT NULL,
  "action" text NOT NULL,
  "actor_id" uuid NULL,
  "team_id" uuid NULL,
  "target_id" uuid NULL,
  "details" text NOT NULL,
  "personal" text NOT NULL,
  "request_id" text NOT NULL,
  "hash" bytea NOT NULL,
  PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "auditevent_chain_seq" ON "audit_events" ("chain", "seq");
CREATE INDEX "auditevent_team_id_seq" ON "audit_events" ("team_id", "seq");

CREATE TABLE "users" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "kind" character varying NOT NULL DEFAULT 'person',
  "name" text NOT NULL,
  "name_key" text NOT NULL,
  "email" text NULL,
  "email_verified" boolean NOT NULL DEFAULT false,
  "password_hash" text NOT NULL DEFAULT '',
  "is_superuser" boolean NOT NULL DEFAULT false,
  "disabled" boolean NOT NULL DEFAULT false,
  "current_team_id" uuid NULL,
  "organization_id" uuid NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "users_organizations_organization" FOREIGN KEY ("organization_id") REFERENCES "organizations" ("id") ON DELETE SET NULL
);
CREATE UNIQUE INDEX "users_email_key" ON "users" ("email");
CREATE INDEX "user_organization_id_id" ON "users" ("organization_id", "id");

CREATE TABLE "api_keys" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "name" text NOT NULL,
  "prefix" text NOT NULL,
  "hash" bytea NOT NULL,
  "expires_at" timestamptz NULL,
  "last_used_at" timestamptz NULL,
  "revoked_at" timestamptz NULL,
  "user_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "api_keys_users_user" FOREIGN KEY ("user_id") REFERENCES "users" ("id") ON DELETE NO ACTION
);
CREATE INDEX "apikey_user_id_id" ON "api_keys" ("user_id", "id");

CREATE TABLE "identities" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "provider" text NOT NULL,
  "subject" text NOT NULL,
  "user_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "identities_users_user" FOREIGN KEY ("user_id") REFERENCES "users" ("id") ON DELETE NO ACTION
);
CREATE UNIQUE INDEX "identity_provider_subject" ON "identities" ("provider", "subject");
CREATE INDEX "identity_user_id" ON "identities" ("user_id");

CREATE TABLE "invitations" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "email" text NOT NULL,
  "state" character varying NOT NULL DEFAULT 'pending',
  "delivery" character varying NOT NULL,
  "token_hash" bytea NOT NULL,
  "expires_at" timestamptz NOT NULL,
  "delivered_at" timestamptz NULL,
  "delivery_error" text NULL,
  "organization_id" uuid NOT NULL,
  "invited_by_id" uuid NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "invitations_organizations_organization" FOREIGN KEY ("organization_id") REFERENCES "organizations" ("id") ON DELETE NO ACTION,
  CONSTRAINT "invitations_users_invited_by" FOREIGN KEY ("invited_by_id") REFERENCES "users" ("id") ON DELETE SET NULL
);
CREATE UNIQUE INDEX "invitations_token_hash_key" ON "invitations" ("token_hash");
CREATE UNIQUE INDEX "invitation_organization_id_id" ON "invitations" ("organization_id", "id");
CREATE INDEX "invitation_organization_id_state_expires_at" ON "invitations" ("organization_id", "state", "expires_at");
CREATE INDEX "invitation_email" ON "invitations" ("email");

CREATE TABLE "teams" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "name" text NOT NULL,
  "kind" text NOT NULL,
  "description" text NOT NULL DEFAULT '',
  "settings" text NOT NULL DEFAULT '{}',
  "external_id" text NULL,
  "archived_at" timestamptz NULL,
  "membership_count" bigint NOT NULL DEFAULT 0,
  "organization_id" uuid NOT NULL,
  "parent_id" uuid NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "teams_organizations_organization" FOREIGN KEY ("organization_id") REFERENCES "organizations" ("id") ON DELETE NO ACTION,
  CONSTRAINT "teams_teams_children" FOREIGN KEY ("parent_id") REFERENCES "teams" ("id") ON DELETE SET NULL
);
CREATE UNIQUE INDEX "team_organization_id_id" ON "teams" ("organization_id", "id");
CREATE UNIQUE INDEX "team_organization_id_external_id" ON "teams" ("organization_id", "external_id");
CREATE UNIQUE INDEX "team_one_root" ON "teams" ("organization_id") WHERE parent_id IS NULL;

CREATE TABLE "roles" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "name" text NOT NULL,
  "name_key" text NULL,
  "description" text NOT NULL DEFAULT '',
  "system_key" text NULL,
  "is_owner" boolean NOT NULL DEFAULT false,
  "is_basic" boolean NOT NULL DEFAULT false,
  "customized" boolean NOT NULL DEFAULT false,
  "cascades" boolean NOT NULL,
  "assignable_on" jsonb NOT NULL,
  "grants" jsonb NOT NULL,
  "deleted_at" timestamptz NULL,
  "organization_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "roles_organizations_organization" FOREIGN KEY ("organization_id") REFERENCES "organizations" ("id") ON DELETE NO ACTION
);
CREATE UNIQUE INDEX "role_organization_id_id" ON "roles" ("organization_id", "id");
CREATE UNIQUE INDEX "role_organization_id_name_key" ON "roles" ("organization_id", "name_key");
CREATE UNIQUE INDEX "role_organization_id_system_key" ON "roles" ("organization_id", "system_key");

CREATE TABLE "invited_teams" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "organization_id" uuid NOT NULL,
  "team_id" uuid NOT NULL,
  "role_id" uuid NOT NULL,
  "allow" jsonb NOT NULL,
  "deny" jsonb NOT NULL,
  "invitation_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "invited_teams_invitations_teams" FOREIGN KEY ("invitation_id") REFERENCES "invitations" ("id") ON DELETE NO ACTION,
  CONSTRAINT "invited_teams_invitation_id_sealed" FOREIGN KEY ("organization_id", "invitation_id") REFERENCES "invitations" ("organization_id", "id") ON DELETE NO ACTION,
  CONSTRAINT "invited_teams_team_id_sealed" FOREIGN KEY ("organization_id", "team_id") REFERENCES "teams" ("organization_id", "id") ON DELETE NO ACTION,
  CONSTRAINT "invited_teams_role_id_sealed" FOREIGN KEY ("organization_id", "role_id") REFERENCES "roles" ("organization_id", "id") ON DELETE NO ACTION
);
CREATE UNIQUE INDEX "invitedteam_invitation_id_team_id" ON "invited_teams" ("invitation_id", "team_id");
CREATE INDEX "invitedteam_team_id_invitation_id" ON "invited_teams" ("team_id", "invitation_id");
CREATE INDEX "invitedteam_role_id" ON "invited_teams" ("role_id");

CREATE TABLE "memberships" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "organization_id" uuid NOT NULL,
  "allow" jsonb NOT NULL,
  "deny" jsonb NOT NULL,
  "suspended" boolean NOT NULL DEFAULT false,
  "awaits_proof" boolean NOT NULL DEFAULT false,
  "expires_at" timestamptz NULL,
  "team_id" uuid NOT NULL,
  "user_id" uuid NOT NULL,
  "role_id" uuid NOT NULL,
  "added_by_id" uuid NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "memberships_teams_team" FOREIGN KEY ("team_id") REFERENCES "teams" ("id") ON DELETE NO ACTION,
  CONSTRAINT "memberships_users_user" FOREIGN KEY ("user_id") REFERENCES "users" ("id") ON DELETE NO ACTION,
  CONSTRAINT "memberships_roles_role" FOREIGN KEY ("role_id") REFERENCES "roles" ("id") ON DELETE NO ACTION,
  CONSTRAINT "memberships_users_added_by" FOREIGN KEY ("added_by_id") REFERENCES "users" ("id") ON DELETE SET NULL,
  CONSTRAINT "memberships_team_id_sealed" FOREIGN KEY ("organization_id", "team_id") REFERENCES "teams" ("organization_id", "id") ON DELETE NO ACTION,
  CONSTRAINT "memberships_role_id_sealed" FOREIGN KEY ("organization_id", "role_id") REFERENCES "roles" ("organization_id", "id") ON DELETE NO ACTION
);
CREATE UNIQUE INDEX "membership_user_id_team_id" ON "memberships" ("user_id", "team_id");
CREATE INDEX "membership_team_id_id" ON "memberships" ("team_id", "id");
CREATE INDEX "membership_role_id_team_id" ON "memberships" ("role_id", "team_id");
CREATE INDEX "membership_may_be_inactive" ON "memberships" ("team_id") WHERE (suspended OR (expires_at IS NOT NULL));
-- Once a statement, not once a row: an import would otherwise leave a dead version of the team for each member.
-- +goose StatementBegin
CREATE FUNCTION "count_memberships"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE "teams" SET "membership_count" = "membership_count" + CASE TG_OP WHEN 'INSERT' THEN n ELSE -n END
  FROM (SELECT "team_id", COUNT(*) AS n FROM changed GROUP BY "team_id") AS counts WHERE "id" = counts."team_id";
  RETURN NULL;
END $$;
-- +goose StatementEnd
CREATE TRIGGER "membership_inserted" AFTER INSERT ON "memberships" REFERENCING NEW TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION "count_memberships"();
CREATE TRIGGER "membership_deleted" AFTER DELETE ON "memberships" REFERENCING OLD TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION "count_memberships"();

CREATE TABLE "sessions" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "user_agent" text NOT NULL DEFAULT '',
  "refreshed_at" timestamptz NOT NULL,
  "user_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "sessions_users_user" FOREIGN KEY ("user_id") REFERENCES "users" ("id") ON DELETE NO ACTION
);
CREATE INDEX "session_user_id_id" ON "sessions" ("user_id", "id");

CREATE TABLE "refresh_tokens" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "hash" bytea NOT NULL,
  "expires_at" timestamptz NOT NULL,
  "used_at" timestamptz NULL,
  "session_id" uuid NOT NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "refresh_tokens_sessions_refresh_tokens" FOREIGN KEY ("session_id") REFERENCES "sessions" ("id") ON DELETE CASCADE
);
CREATE UNIQUE INDEX "refresh_tokens_hash_key" ON "refresh_tokens" ("hash");
CREATE INDEX "refreshtoken_session_id" ON "refresh_tokens" ("session_id");

CREATE TABLE "tickets" (
  "id" uuid NOT NULL,
  "created_at" timestamptz NOT NULL,
  "purpose" text NOT NULL,
  "hash" bytea NOT NULL,
  "expires_at" timestamptz NOT NULL,
  "user_id" uuid NULL,
  PRIMARY KEY ("id"),
  CONSTRAINT "tickets_users_user" FOREIGN KEY ("user_id") REFERENCES "users" ("id") ON DELETE SET NULL
);
CREATE UNIQUE INDEX "tickets_hash_key" ON "tickets" ("hash");
CREATE INDEX "ticket_user_id" ON "tickets" ("user_id");
ALTER TABLE "teams" ADD CONSTRAINT "teams_parent_id_sealed" FOREIGN KEY ("organization_id", "parent_id") REFERENCES "teams" ("organization_id", "id") ON DELETE NO ACTION;

-- The feed always has a newest entry.
INSERT INTO feed_counters (id, last) VALUES (1, 0);
INSERT INTO feed_entries (id, changes, created_at) VALUES (0, '', CURRENT_TIMESTAMP);
