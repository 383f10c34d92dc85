-- All work on objects shares a lock on this empty table, and a cleanup takes it alone.
CREATE TABLE _granary.cleanup_lock ();

-- Each change of a repository first updates its row, so that such changes happen one after another.
CREATE TABLE _granary.repository (
  name text PRIMARY KEY,
  head text NOT NULL,
  -- The branch that was checked out last, and whether HEAD is still on it.
  branch text NOT NULL DEFAULT 'main',
  attached boolean NOT NULL DEFAULT true
);

-- Definitions of tables, and of a schema's types and sequences, as JSON under its SHA-256.
CREATE TABLE _granary.definition (
  id text PRIMARY KEY,
  document text NOT NULL
);

-- An object without a parent is a SNAP, whose rows are in the table snap_<number>. Any other is a
-- DIFF, whose rows are in diff_<hash of the layout>. A parent has a lower number than its children.
CREATE SEQUENCE _granary.object_number;
CREATE TABLE _granary.object (
  number bigint NOT NULL UNIQUE,
  id text PRIMARY KEY,
  layout text NOT NULL,
  parent text REFERENCES _granary.object,
  own_rows bigint NOT NULL,
  table_rows bigint NOT NULL,
  digest bigint NOT NULL,
  present boolean NOT NULL
);
CREATE INDEX ON _granary.object (digest);
CREATE INDEX ON _granary.object (parent);

-- What a verification found, for an object whose table's guard is not the one that it was made with:
-- the version of the guard under which it was whole, or 'damaged'.
CREATE TABLE _granary.object_verdict (
  object text PRIMARY KEY REFERENCES _granary.object ON DELETE CASCADE,
  verdict text NOT NULL
);

CREATE TABLE _granary.object_location (
  object text REFERENCES _granary.object ON DELETE CASCADE,
  handler text,
  address text,
  PRIMARY KEY (object, handler, address)
);

CREATE TABLE _granary.image (
  repository text REFERENCES _granary.repository ON DELETE CASCADE,
  id text COLLATE "C",
  number bigint GENERATED ALWAYS AS IDENTITY,
  parents text[] NOT NULL,
  author text NOT NULL,
  created timestamptz NOT NULL,
  message text NOT NULL,
  provenance text,
  content text NOT NULL,
  shared text NOT NULL REFERENCES _granary.definition,
  sequence_values text NOT NULL,
  PRIMARY KEY (repository, id)
);
CREATE INDEX ON _granary.image (shared);

CREATE TABLE _granary.image_table (
  repository text,
  image text COLLATE "C",
  name text,
  definition text NOT NULL REFERENCES _granary.definition,
  object text NOT NULL REFERENCES _granary.object,
  -- Ids of the table and of each column, which last through renames.
  lineage text NOT NULL,
  PRIMARY KEY (repository, image, name),
  FOREIGN KEY (repository, image) REFERENCES _granary.image ON DELETE CASCADE
);
CREATE INDEX ON _granary.image_table (definition);
CREATE INDEX ON _granary.image_table (object);

CREATE TABLE _granary.tag (
  repository text,
  name text,
  number bigint GENERATED ALWAYS AS IDENTITY,
  image text COLLATE "C" NOT NULL,
  created timestamptz NOT NULL,
  PRIMARY KEY (repository, name),
  FOREIGN KEY (repository, image) REFERENCES _granary.image ON DELETE CASCADE
);

-- The remote is empty for a repository's own branches.
CREATE TABLE _granary.branch (
  repository text,
  remote text,
  name text,
  image text COLLATE "C" NOT NULL,
  PRIMARY KEY (repository, remote, name),
  FOREIGN KEY (repository, image) REFERENCES _granary.image ON DELETE CASCADE
);

-- A merge, revert or cherry-pick that conflicts have stopped.
CREATE TABLE _granary.merge (
  repository text PRIMARY KEY REFERENCES _granary.repository ON DELETE CASCADE,
  id text NOT NULL,
  bases text NOT NULL,
  theirs text NOT NULL,
  joins boolean NOT NULL,
  author text NOT NULL,
  message text NOT NULL
);

-- The columns of a merged table, as JSON.
CREATE TABLE _granary.merge_heading (
  repository text REFERENCES _granary.merge ON DELETE CASCADE,
  name text,
  document text NOT NULL,
  PRIMARY KEY (repository, name)
);

-- Here and below, an empty key stands for the whole table, type or sequence.
CREATE TABLE _granary.merge_conflict (
  repository text REFERENCES _granary.merge ON DELETE CASCADE,
  number bigint GENERATED ALWAYS AS IDENTITY,
  name text NOT NULL,
  kind text NOT NULL,
  key text[] NOT NULL DEFAULT '{}',
  columns text[] NOT NULL DEFAULT '{}',
  reason text NOT NULL,
  base text[],
  ours text[],
  theirs text[],
  PRIMARY KEY (repository, number)
);

-- The side wins what both changed or, if "whole", gives everything. The cells are set after that.
CREATE TABLE _granary.merge_decision (
  repository text REFERENCES _granary.merge ON DELETE CASCADE,
  name text,
  key text[],
  side text,
  whole boolean NOT NULL,
  gone boolean NOT NULL,
  cells jsonb,
  PRIMARY KEY (repository, name, key)
);

CREATE TABLE _granary.remote (
  repository text REFERENCES _granary.repository ON DELETE CASCADE,
  name text,
  server text NOT NULL,
  remote_repository text NOT NULL,
  PRIMARY KEY (repository, name)
);

-- While its fingerprint stays the same, a table equals its object in all rows but the pending ones.
CREATE TABLE _granary.tracked (
  relation oid PRIMARY KEY,
  repository text NOT NULL REFERENCES _granary.repository ON DELETE CASCADE,
  fingerprint text NOT NULL,
  object text NOT NULL REFERENCES _granary.object ON DELETE CASCADE
);

-- The lineage of a checked-out table, with PostgreSQL's numbers for its columns. A dump and restore
-- gives other numbers, and another epoch.
CREATE TABLE _granary.traced (
  relation oid PRIMARY KEY,
  repository text NOT NULL REFERENCES _granary.repository ON DELETE CASCADE,
  epoch text NOT NULL,
  numbers text NOT NULL,
  lineage text NOT NULL
);

-- The keys that one statement wrote: all values of the first key column, then all of the second.
-- Null means that any row may have changed.
CREATE TABLE _granary.pending (
  relation oid NOT NULL,
  keys text[]
);
ALTER TABLE _granary.pending ALTER keys SET STORAGE EXTERNAL;
CREATE INDEX ON _granary.pending (relation);

-- PostgreSQL may print a definition in other words than those that it was made from.
CREATE TABLE _granary.spelling (
  repository text REFERENCES _granary.repository ON DELETE CASCADE,
  seen text,
  meant text NOT NULL REFERENCES _granary.definition ON DELETE CASCADE,
  PRIMARY KEY (repository, seen)
);

-- Views, triggers and grants that the checked-out image has no place for, until one has.
CREATE TABLE _granary.set_aside (
  repository text REFERENCES _granary.repository ON DELETE CASCADE,
  label text,
  document text NOT NULL,
  PRIMARY KEY (repository, label)
);

-- Keeps a stray statement of any role, a superuser too, from changing the rows of an object.
CREATE FUNCTION _granary.guard_object() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog AS $$
BEGIN
  IF current_setting('granary.writing', true) IS DISTINCT FROM 'objects' THEN
    RAISE insufficient_privilege USING MESSAGE = format('The table %s holds committed rows, which never change', TG_RELID::regclass);
  END IF;
  RETURN NULL;
END $$;
