-- One row. Every change to a type replaces the stamp. The outbox is written only once the store
-- has been opened with Elasticsearch.
CREATE TABLE _granary.state (
  store   text NOT NULL,
  stamp   bigint NOT NULL,
  indexed boolean NOT NULL
);
INSERT INTO _granary.state VALUES (left(replace(gen_random_uuid()::text, '-', ''), 12), 0, false);

-- The current sheets of type N are in a table of their own, items_N, whose indexes are the type's
-- keys and links. A dropped type stays for as long as a snapshot has it.
CREATE SEQUENCE _granary.type_ids AS integer;
CREATE TABLE _granary.item_types (
  id         integer PRIMARY KEY,
  name       text NOT NULL,
  resident   boolean NOT NULL,
  dropped    boolean NOT NULL,
  definition jsonb NOT NULL
);

-- Every item that exists or has a history.
CREATE TABLE _granary.resources (
  uuid uuid PRIMARY KEY,
  type integer NOT NULL
);

-- Every revision. The sheet of an item's columns has an empty name; a deletion has no properties.
CREATE SEQUENCE _granary.sids;
CREATE TABLE _granary.sheets (
  sid        bigint PRIMARY KEY,
  written    timestamptz NOT NULL DEFAULT statement_timestamp(),
  uuid       uuid NOT NULL,
  type       integer NOT NULL,
  name       text NOT NULL,
  properties jsonb
);
CREATE INDEX ON _granary.sheets (type, uuid, sid);

CREATE TABLE _granary.named_sheets (
  uuid uuid,
  name text,
  type integer NOT NULL,
  sid  bigint NOT NULL,
  PRIMARY KEY (uuid, name)
);

-- A blob is readable only while it is 'stored'. Its row outlives its content, so that a crash
-- never leaves content that nothing knows of.
CREATE TABLE _granary.blobs (
  id         uuid PRIMARY KEY,
  item       uuid NOT NULL,
  name       text NOT NULL,
  media_type text NOT NULL,
  storage    text NOT NULL,
  state      text NOT NULL CHECK (state IN ('writing', 'stored', 'doomed')),
  started    timestamptz NOT NULL DEFAULT clock_timestamp(),
  size       bigint NOT NULL DEFAULT 0,
  sha256     text NOT NULL DEFAULT ''
);
CREATE INDEX ON _granary.blobs (item);
CREATE INDEX ON _granary.blobs (state) WHERE state <> 'stored';

CREATE TABLE _granary.blob_parts (
  blob    uuid,
  number  integer,
  content bytea NOT NULL,
  PRIMARY KEY (blob, number)
);

-- A snapshot is the set of sids that it does not see: later ones, and those of open transactions.
CREATE TABLE _granary.snapshots (
  id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  name    text NOT NULL,
  created timestamptz NOT NULL,
  unseen  int8multirange NOT NULL
);

CREATE TABLE _granary.snapshot_types (
  snapshot   bigint REFERENCES _granary.snapshots ON DELETE CASCADE,
  type       integer,
  definition jsonb NOT NULL,
  PRIMARY KEY (snapshot, type)
);

-- Documents to write. An entry that spreads also stands for the documents that embed its item,
-- which are found from the item's sheet before the change and its present one.
CREATE TABLE _granary.outbox (
  sid      bigint NOT NULL,
  uuid     uuid NOT NULL,
  type     integer NOT NULL,
  spreads  boolean NOT NULL DEFAULT false,
  attempts smallint NOT NULL DEFAULT 0,
  due      timestamptz,
  before   jsonb
) WITH (autovacuum_vacuum_scale_factor = 0, vacuum_truncate = false);
CREATE INDEX ON _granary.outbox (type, sid);

-- Items that could not be indexed. One that Elasticsearch was only too busy for is due again.
CREATE TABLE _granary.set_aside (
  type     integer,
  uuid     uuid,
  round    bigint NOT NULL,
  attempts integer NOT NULL,
  reason   text NOT NULL,
  due      timestamptz,
  PRIMARY KEY (type, uuid)
);
CREATE INDEX ON _granary.set_aside (due) WHERE due IS NOT NULL;

-- Counts the batches acknowledged for a type, so that a reader notices one that overtook it.
CREATE TABLE _granary.acknowledged (
  type    integer PRIMARY KEY,
  batches bigint NOT NULL
);

-- A round is one reading of the database by an indexer. Its number is its documents' version.
CREATE SEQUENCE _granary.rounds;
CREATE TABLE _granary.indexes (
  name  text PRIMARY KEY,
  owner text NOT NULL,
  state text NOT NULL CHECK (state IN ('building', 'live', 'retired')),
  round bigint NOT NULL DEFAULT 0
);

-- Properties that live in Elasticsearch, until it has them for certain. Null erases them there.
CREATE TABLE _granary.transit (
  sid        bigint PRIMARY KEY,
  uuid       uuid NOT NULL,
  type       integer NOT NULL,
  due        timestamptz,
  properties jsonb
);

-- Sheets spell these in ISO 8601 and UTC, so no setting changes what they mean.
CREATE FUNCTION _granary.as_date(text) RETURNS date
  LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN $1::date;
CREATE FUNCTION _granary.as_timestamp(text) RETURNS timestamptz
  LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN $1::timestamptz;

CREATE FUNCTION _granary.last_sid() RETURNS bigint
  LANGUAGE sql RETURN coalesce(pg_sequence_last_value('_granary.sids'), 0);

-- Records what a statement did to items_N. It reads no table that other writers write, as that
-- would make serializable transactions conflict for nothing.
CREATE FUNCTION _granary.record_write() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  type_id    constant integer := TG_ARGV[0];
  is_remote  boolean;
  is_indexed boolean;
BEGIN
  IF NOT EXISTS (SELECT FROM touched) THEN
    RETURN NULL;
  END IF;
  SELECT resident, indexed INTO is_remote, is_indexed
  FROM _granary.item_types, _granary.state
  WHERE id = type_id;

  -- Writing the resource makes a creation and a deletion of one item take turns, so that its
  -- sids rise in the order of their commits.
  IF TG_OP <> 'UPDATE' THEN
    INSERT INTO _granary.resources SELECT uuid, type_id FROM touched
    ON CONFLICT (uuid) DO UPDATE SET type = excluded.type;
  END IF;

  IF TG_OP = 'DELETE' THEN
    WITH ended AS (
      DELETE FROM _granary.named_sheets AS named USING touched
      WHERE named.uuid = touched.uuid
      RETURNING named.uuid, named.name
    ), recorded AS (
      INSERT INTO _granary.sheets (sid, uuid, type, name)
      SELECT nextval('_granary.sids'), uuid, type_id, name
      FROM (SELECT uuid, '' AS name FROM touched UNION ALL SELECT * FROM ended) AS gone
      RETURNING sid, uuid, name
    )
    INSERT INTO _granary.transit (sid, uuid, type)
    SELECT sid, uuid, type_id FROM recorded WHERE is_remote AND name = '';
  ELSE
    INSERT INTO _granary.sheets (sid, uuid, type, name, properties)
    SELECT sid, uuid, type_id, '', CASE WHEN is_remote THEN '{}' ELSE properties END FROM touched;
  END IF;

  IF is_indexed AND TG_OP = 'UPDATE' THEN
    INSERT INTO _granary.outbox (sid, uuid, type, spreads, before)
    SELECT (SELECT _granary.last_sid()), uuid, type_id, true, properties FROM replaced;
  ELSIF is_indexed THEN
    INSERT INTO _granary.outbox (sid, uuid, type, spreads, before)
    SELECT (SELECT _granary.last_sid()), uuid, type_id, true,
           CASE WHEN TG_OP = 'DELETE' THEN properties END
    FROM touched;
  END IF;
  RETURN NULL;
END
$$;
