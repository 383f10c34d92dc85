-- One row. Times before the horizons have been pruned.
CREATE TABLE _granary.state (
  schema         text,
  valid_horizon  timestamptz,
  system_horizon timestamptz
);
INSERT INTO _granary.state DEFAULT VALUES;

-- History names transactions by id. A transaction gets its system time as it commits, under a lock,
-- so system times are in the order of commits. `highest` is the last id that had been drawn by then.
CREATE SEQUENCE _granary.transaction_ids;
CREATE SEQUENCE _granary.clock MINVALUE -9223372036854775807;
CREATE TABLE _granary.transactions (
  id        bigint PRIMARY KEY,
  committed timestamptz NOT NULL UNIQUE,
  highest   bigint NOT NULL,
  who       text NOT NULL,
  why       text NOT NULL
);
CREATE INDEX ON _granary.transactions USING gist (int8range(id, highest, '[]')) WHERE highest > id;

-- The definitions that table N has had. Its versions are in history_N. Every key that it has had is
-- in keys_N, whose rows make writers of one key take turns even where no primary row exists.
CREATE SEQUENCE _granary.table_ids AS integer;
CREATE TABLE _granary.definitions (
  id       integer NOT NULL,
  name     text NOT NULL,
  document text NOT NULL,
  created  bigint NOT NULL,
  ended    bigint,
  PRIMARY KEY (id, created)
);
CREATE INDEX ON _granary.definitions (name);

-- Tables that were compared with their history at a moment that may have missed a writer.
CREATE TABLE _granary.unsettled (id integer NOT NULL);

-- Times at which rows were seen, changed or not, so that late data stops there. With a relation,
-- it was the rows' children that were listed. An unbounded range stands for a whole table.
CREATE TABLE _granary.sightings (
  id       integer NOT NULL,
  relation text NOT NULL,
  at       timestamptz NOT NULL,
  keys     int8range NOT NULL
);
CREATE INDEX ON _granary.sightings (id, relation, at);
CREATE INDEX ON _granary.sightings USING gist (keys);

CREATE TABLE _granary.snapshots (
  id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  name    text NOT NULL,
  created timestamptz NOT NULL,
  known   timestamptz NOT NULL
);

CREATE FUNCTION _granary.setting(text) RETURNS text
  LANGUAGE sql STABLE RETURN nullif(current_setting('granary.' || $1, true), '');

-- The valid time of this transaction's ordinary writes.
CREATE FUNCTION _granary.now() RETURNS timestamptz LANGUAGE sql
  RETURN coalesce(_granary.setting('now'), set_config('granary.now', to_json(clock_timestamp()) #>> '{}', true))::timestamptz;

-- Other clients' transactions leave a row here, whose trigger stamps them as they commit.
CREATE UNLOGGED TABLE _granary.unstamped (id bigint PRIMARY KEY);

CREATE FUNCTION _granary.transaction() RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  own bigint := _granary.setting('transaction');
BEGIN
  IF own IS NULL THEN
    own := set_config('granary.transaction', nextval('_granary.transaction_ids')::text, true);
    IF _granary.setting('stamps_itself') IS NULL THEN
      INSERT INTO _granary.unstamped VALUES (own);
    END IF;
  END IF;
  RETURN own;
END
$$;

CREATE FUNCTION _granary.stamp(own bigint, clock timestamptz) RETURNS bigint LANGUAGE plpgsql STRICT AS $$
DECLARE
  micros bigint := extract(epoch FROM greatest(clock, _granary.now())) * 1000000;
BEGIN
  PERFORM pg_advisory_xact_lock(hashtext('granary commit'));
  micros := setval('_granary.clock', greatest(micros, pg_sequence_last_value('_granary.clock') + 1));
  INSERT INTO _granary.transactions
  VALUES (own, timestamptz 'epoch' + (micros || ' microseconds')::interval,
          pg_sequence_last_value('_granary.transaction_ids'),
          coalesce(_granary.setting('who'), session_user), coalesce(_granary.setting('why'), ''));
  RETURN own;
END
$$;

CREATE FUNCTION _granary.stamp_at_commit() RETURNS trigger LANGUAGE plpgsql
  SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  DELETE FROM _granary.unstamped WHERE id = NEW.id;
  PERFORM _granary.stamp(NEW.id, clock_timestamp());
  RETURN NULL;
END
$$;
CREATE CONSTRAINT TRIGGER stamp AFTER INSERT ON _granary.unstamped DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW EXECUTE FUNCTION _granary.stamp_at_commit();
ALTER TABLE _granary.unstamped ENABLE ALWAYS TRIGGER stamp;

-- What a table's trigger was written for.
CREATE FUNCTION _granary.signature(relation oid) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT md5(string_agg(quote_ident(attname) || ((attnum = ANY (conkey)) IS TRUE), ',' ORDER BY attnum))
          FROM pg_catalog.pg_attribute LEFT JOIN pg_catalog.pg_constraint ON conrelid = relation AND contype = 'p'
          WHERE attrelid = relation AND attnum > 0 AND NOT attisdropped);
END
$$;

CREATE FUNCTION _granary.refuse_truncate() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE feature_not_supported USING MESSAGE = format('TRUNCATE would bypass the history of table %I. Use DELETE', TG_TABLE_NAME);
END
$$;
