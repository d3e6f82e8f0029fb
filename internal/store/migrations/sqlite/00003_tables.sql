-- +goose Up
CREATE TABLE `cycles` (`id` uuid NOT NULL, `created_at` datetime NOT NULL, `organization_id` uuid NOT NULL, `team_id` uuid NOT NULL, `name` text NOT NULL, `name_key` text NOT NULL, `starts_on` text NOT NULL, `ends_on` text NOT NULL, `archived_at` datetime NULL, PRIMARY KEY (`id`), CONSTRAINT `cycles_team_id_sealed` FOREIGN KEY (`organization_id`, `team_id`) REFERENCES `teams` (`organization_id`, `id`) ON DELETE NO ACTION);
CREATE UNIQUE INDEX `cycle_organization_id_id` ON `cycles` (`organization_id`, `id`);
CREATE INDEX `cycle_team_id` ON `cycles` (`team_id`);
CREATE UNIQUE INDEX `cycle_team_id_name_key` ON `cycles` (`team_id`, `name_key`) WHERE archived_at IS NULL;
CREATE TABLE `data_fields` (`id` uuid NOT NULL, `created_at` datetime NOT NULL, `organization_id` uuid NOT NULL, `team_id` uuid NOT NULL, `table_id` uuid NOT NULL, `slot` integer NOT NULL, `position` integer NOT NULL, `name` text NOT NULL, `name_key` text NOT NULL, `type` text NOT NULL, `required` bool NOT NULL, `personal` bool NOT NULL, `options` json NOT NULL, `archived_at` datetime NULL, PRIMARY KEY (`id`), CONSTRAINT `data_fields_table_id_sealed` FOREIGN KEY (`organization_id`, `table_id`) REFERENCES `data_tables` (`organization_id`, `id`) ON DELETE NO ACTION);
CREATE UNIQUE INDEX `datafield_table_id_slot` ON `data_fields` (`table_id`, `slot`);
CREATE UNIQUE INDEX `datafield_table_id_name_key` ON `data_fields` (`table_id`, `name_key`) WHERE archived_at IS NULL;
CREATE TABLE `data_rows` (`id` uuid NOT NULL, `created_at` datetime NOT NULL, `organization_id` uuid NOT NULL, `team_id` uuid NOT NULL, `table_id` uuid NOT NULL, `cycle_id` uuid NULL, `cells` json NOT NULL, `version` integer NOT NULL, `updated_at` datetime NOT NULL, `archived_at` datetime NULL, PRIMARY KEY (`id`), CONSTRAINT `data_rows_table_id_sealed` FOREIGN KEY (`organization_id`, `table_id`) REFERENCES `data_tables` (`organization_id`, `id`) ON DELETE NO ACTION, CONSTRAINT `data_rows_cycle_id_sealed` FOREIGN KEY (`organization_id`, `cycle_id`) REFERENCES `cycles` (`organization_id`, `id`) ON DELETE NO ACTION);
CREATE INDEX `datarow_table_id_id` ON `data_rows` (`table_id`, `id`);
CREATE INDEX `datarow_table_id_cycle_id_id` ON `data_rows` (`table_id`, `cycle_id`, `id`) WHERE cycle_id IS NOT NULL;
CREATE TABLE `data_tables` (`id` uuid NOT NULL, `created_at` datetime NOT NULL, `organization_id` uuid NOT NULL, `team_id` uuid NOT NULL, `name` text NOT NULL, `name_key` text NOT NULL, `archived_at` datetime NULL, PRIMARY KEY (`id`), CONSTRAINT `data_tables_team_id_sealed` FOREIGN KEY (`organization_id`, `team_id`) REFERENCES `teams` (`organization_id`, `id`) ON DELETE NO ACTION);
CREATE UNIQUE INDEX `datatable_organization_id_id` ON `data_tables` (`organization_id`, `id`);
CREATE INDEX `datatable_team_id_id` ON `data_tables` (`team_id`, `id`);
CREATE UNIQUE INDEX `datatable_team_id_name_key` ON `data_tables` (`team_id`, `name_key`) WHERE archived_at IS NULL;
CREATE TABLE `files` (`id` uuid NOT NULL, `created_at` datetime NOT NULL, `organization_id` uuid NOT NULL, `team_id` uuid NOT NULL, `owner_kind` text NOT NULL, `owner_id` uuid NOT NULL, `name` text NOT NULL, `content_type` text NOT NULL, `size` integer NOT NULL, `sha256` text NOT NULL, PRIMARY KEY (`id`), CONSTRAINT `files_team_id_sealed` FOREIGN KEY (`organization_id`, `team_id`) REFERENCES `teams` (`organization_id`, `id`) ON DELETE NO ACTION);
CREATE TABLE `row_keys` (`id` integer NOT NULL PRIMARY KEY AUTOINCREMENT, `row_id` uuid NOT NULL, `field_id` uuid NOT NULL, `sort_key` blob NOT NULL, `folded` text NOT NULL);
CREATE UNIQUE INDEX `rowkey_row_id_field_id` ON `row_keys` (`row_id`, `field_id`);
CREATE INDEX `rowkey_field_id_sort_key_row_id` ON `row_keys` (`field_id`, `sort_key`, `row_id`);
CREATE TABLE `row_texts` (`id` integer NOT NULL PRIMARY KEY AUTOINCREMENT, `row_id` uuid NOT NULL, `words` text NOT NULL);
CREATE UNIQUE INDEX `rowtext_row_id` ON `row_texts` (`row_id`);
-- The words arrive split and folded, and the ascii tokenizer leaves them as they are.
CREATE VIRTUAL TABLE `rowtext_search` USING fts5(words, content = 'row_texts', content_rowid = 'id', tokenize = 'ascii', detail = 'none', columnsize = 0);
-- +goose StatementBegin
CREATE TRIGGER `rowtext_inserted` AFTER INSERT ON `row_texts` BEGIN
  INSERT INTO `rowtext_search` (rowid, words) VALUES (new.id, new.words);
END;
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER `rowtext_deleted` AFTER DELETE ON `row_texts` BEGIN
  INSERT INTO `rowtext_search` (rowtext_search, rowid, words) VALUES ('delete', old.id, old.words);
END;
-- +goose StatementEnd
