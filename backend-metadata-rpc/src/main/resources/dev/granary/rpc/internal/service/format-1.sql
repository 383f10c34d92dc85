-- For SQLite and PostgreSQL alike. Times are ISO 8601 text, and JSON is text.

-- Ids come from here, so that none is ever used twice.
CREATE TABLE counter (name TEXT PRIMARY KEY, last BIGINT NOT NULL);
INSERT INTO counter VALUES ('account', 0), ('token', 0), ('user_database', 1), ('anchor', 0), ('exploration', 0), ('share', 0);

-- Account 0 is the operator, who has no password.
CREATE TABLE account (id BIGINT PRIMARY KEY, name TEXT NOT NULL UNIQUE, password_hash TEXT, admin BOOLEAN NOT NULL);
INSERT INTO account VALUES (0, '', NULL, TRUE);

CREATE TABLE token (
  id BIGINT PRIMARY KEY,
  account_id BIGINT NOT NULL REFERENCES account ON DELETE CASCADE,
  digest TEXT NOT NULL UNIQUE,
  name TEXT NOT NULL,
  created TEXT NOT NULL,
  expires TEXT
);

-- Database 1 is the configured one. No URL holds a login.
CREATE TABLE user_database (id BIGINT PRIMARY KEY, name TEXT NOT NULL UNIQUE, url TEXT);
INSERT INTO user_database VALUES (1, 'default', NULL);

CREATE TABLE login (
  account_id BIGINT NOT NULL REFERENCES account ON DELETE CASCADE,
  database_id BIGINT NOT NULL REFERENCES user_database ON DELETE CASCADE,
  role_name TEXT NOT NULL,
  sealed_password TEXT NOT NULL,
  PRIMARY KEY (account_id, database_id)
);

-- A table of a user database as it was last seen, with its metadata. The oid holds in the epoch only.
CREATE TABLE anchor (
  id BIGINT PRIMARY KEY,
  database_id BIGINT NOT NULL REFERENCES user_database ON DELETE CASCADE,
  epoch TEXT NOT NULL,
  -- The latest epoch, if the table was not found in it.
  missed_in TEXT,
  table_oid BIGINT NOT NULL,
  schema_name TEXT NOT NULL,
  table_name TEXT NOT NULL,
  body TEXT NOT NULL,
  UNIQUE (database_id, epoch, table_oid)
);
CREATE INDEX anchor_name ON anchor (database_id, table_name);

-- In a definition, tables are the ids of anchors, and columns the keys that those give them.
CREATE TABLE exploration (
  id BIGINT PRIMARY KEY,
  account_id BIGINT NOT NULL REFERENCES account ON DELETE CASCADE,
  database_id BIGINT NOT NULL REFERENCES user_database ON DELETE CASCADE,
  name TEXT NOT NULL,
  description TEXT,
  published BOOLEAN NOT NULL,
  definition TEXT NOT NULL
);

CREATE TABLE share (
  id BIGINT PRIMARY KEY,
  account_id BIGINT NOT NULL REFERENCES account ON DELETE CASCADE,
  database_id BIGINT NOT NULL REFERENCES user_database ON DELETE CASCADE,
  digest TEXT NOT NULL UNIQUE,
  anchor_id BIGINT REFERENCES anchor ON DELETE CASCADE,
  exploration_id BIGINT REFERENCES exploration ON DELETE CASCADE,
  created TEXT NOT NULL,
  expires TEXT
);
