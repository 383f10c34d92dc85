-- Snapshots. Each is a schema of its maker's with a copy of every table, and a manifest that is named
-- like the schema. The schema's comment is {schema, name, id, created, epoch}.

-- The home is a quoted name: a regnamespace would print as a number once another session has dropped it.
CREATE TYPE snapshot AS (home text, manifest text, owner oid, name text, id text, created timestamptz, epoch text);

-- All of them, or the one with some home.
CREATE FUNCTION snapshots_of(schema oid, wanted name DEFAULT NULL) RETURNS SETOF snapshot LANGUAGE plpgsql AS $$
DECLARE
  candidate record;
  label jsonb;
BEGIN
  FOR candidate IN
    SELECT oid, nspname, nspowner, obj_description(oid, 'pg_namespace') AS comment
    FROM (SELECT * FROM pg_namespace WHERE nspname = wanted
          UNION ALL SELECT * FROM pg_namespace WHERE wanted IS NULL AND starts_with(nspname, '_granary_snapshot_')) homes
  LOOP
    BEGIN
      label := candidate.comment::jsonb;
      IF label ->> 'schema' = (SELECT nspname FROM pg_namespace WHERE oid = schema) AND label ?& '{name,id,created}' THEN
        RETURN NEXT ROW(quote_ident(candidate.nspname), format('%1$I.%1$I', candidate.nspname), candidate.nspowner,
          label ->> 'name', label ->> 'id', label ->> 'created', label ->> 'epoch')::snapshot;
      END IF;
    EXCEPTION WHEN data_exception THEN
      -- Someone's own schema with such a name must not hide the snapshots.
      NULL;
    END;
  END LOOP;
END $$;

-- The folded name is equal for names that differ only by case, so PostgreSQL keeps those distinct.
CREATE FUNCTION snapshot_home(schema oid, folded_name text) RETURNS name LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT '_granary_snapshot_' || left(encode(sha256(convert_to(json_build_array(nspname, folded_name)::text, 'UTF8')), 'hex'), 32)
          FROM pg_namespace WHERE oid = schema);
END $$;

-- With an id, a later snapshot of the same name is not meant.
CREATE FUNCTION find_snapshot(schema jsonb, name text, id text DEFAULT NULL) RETURNS snapshot LANGUAGE plpgsql AS $$
DECLARE
  source oid := find_schema(schema);
  guess name;
  chosen snapshot;
BEGIN
  -- A few letters, such as ß, fold otherwise in Java, and then all snapshots are looked at.
  FOREACH guess IN ARRAY ARRAY[snapshot_home(source, fold_case(name)), NULL] LOOP
    SELECT * INTO chosen FROM snapshots_of(source, guess) s
    WHERE s.name = find_snapshot.name AND s.id = coalesce(find_snapshot.id, s.id);
    IF FOUND THEN
      RETURN chosen;
    END IF;
  END LOOP;
  PERFORM fail('P0002', 'There is no snapshot %s.', shown(name));
END $$;

CREATE FUNCTION describe_snapshot(s snapshot) RETURNS json LANGUAGE sql STABLE AS $$
  SELECT json_build_object('name', s.name, 'id', s.id, 'owner', pg_get_userbyid(s.owner),
    'created', to_char(s.created AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'))
$$;

CREATE FUNCTION get_snapshot(schema jsonb, name text) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  RETURN describe_snapshot(find_snapshot(schema, name));
END $$;

CREATE FUNCTION list_snapshots(schema jsonb) RETURNS json LANGUAGE sql AS $$
  SELECT coalesce(json_agg(describe_snapshot(s) ORDER BY s.created, s.name), '[]') FROM snapshots_of(find_schema(schema)) s
$$;

-- The tables that a snapshot takes. A partitioned table stands for its partitions.
CREATE FUNCTION stored_tables(schema oid) RETURNS SETOF pg_class LANGUAGE sql STABLE AS $$
  SELECT * FROM pg_class WHERE relnamespace = schema AND relkind IN ('r', 'p') AND NOT relispartition ORDER BY oid
$$;

CREATE FUNCTION own_rows(relation oid) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT CASE relkind WHEN 'r' THEN 'ONLY ' ELSE '' END || oid::regclass FROM pg_class WHERE oid = relation
$$;

CREATE FUNCTION may_read_whole(relation oid) RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT has_schema_privilege(relnamespace, 'USAGE') AND has_table_privilege(oid, 'SELECT') AND NOT row_security_active(oid)
  FROM pg_class WHERE oid = relation
$$;

-- Others can read a copy only if they could read all of the original then, and still can. The policy
-- calls nothing of this schema, so that an upgrade can replace every function.
CREATE FUNCTION copy_table(original pg_class, s snapshot) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  copy text := format('%s.%I', s.home, original.relname);
  reader oid;
BEGIN
  -- Types and collations that someone may drop are left behind.
  PERFORM run(original.oid, format('CREATE TABLE %s AS SELECT %s FROM %s t', copy, (
    SELECT string_agg(format('%s AS %I', CASE
      WHEN (SELECT typnamespace FROM pg_type WHERE oid = f.type) <> 'pg_catalog'::regnamespace THEN text_form(f.cell)
      WHEN (SELECT typcollation FROM pg_type WHERE oid = f.type) <> 0 THEN f.cell || ' COLLATE pg_catalog."C"'
      ELSE f.cell END, f.name), ', ')
    FROM unnest(fields_of(original.oid)) f), own_rows(original.oid)));
  PERFORM make_private('TABLE ' || copy, relacl, relowner) FROM pg_class WHERE oid = copy::regclass;
  FOR reader IN
    SELECT DISTINCT grantee FROM aclexplode(coalesce(original.relacl, acldefault('r', original.relowner)))
    WHERE privilege_type = 'SELECT' AND NOT original.relrowsecurity
  LOOP
    EXECUTE format('GRANT SELECT ON %s TO %s', copy, CASE reader WHEN 0 THEN 'PUBLIC' ELSE reader::regrole::text END);
  END LOOP;
  EXECUTE format('ALTER TABLE %1$s ENABLE ROW LEVEL SECURITY; REVOKE INSERT, UPDATE, DELETE, TRUNCATE ON %1$s FROM CURRENT_USER', copy);
  EXECUTE format($sql$
    CREATE POLICY as_the_original ON %s FOR SELECT USING (EXISTS (
      SELECT FROM %s m JOIN pg_class c ON c.oid = m.original
      WHERE m.name = %L AND has_schema_privilege(c.relnamespace, 'USAGE')
        AND has_table_privilege(c.oid, 'SELECT') AND NOT row_security_active(c.oid)))$sql$, copy, s.manifest, original.relname);
END $$;

-- Lets a query of a copy use an index, unless that would tie it to something that someone may drop.
CREATE FUNCTION copy_index(id oid, copy text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = id AND deptype = 'n'
                 AND (refclassid, refobjid) <> ('pg_proc'::regclass::oid, 'fold_case(text)'::regprocedure::oid)) THEN
    EXECUTE format('CREATE INDEX ON %s %s', copy, regexp_replace(index_statement(id),
      '^CREATE (UNIQUE )?INDEX ("([^"]|"")*"|[^ "]+) ON (ONLY )?("([^"]|"")*"|[^ ".]+)\.("([^"]|"")*"|[^ "]+) ', ''));
  END IF;
EXCEPTION WHEN syntax_error_or_access_rule_violation OR program_limit_exceeded THEN
  -- The copy holds a column as text. Reads are only slower.
  NULL;
END $$;

-- Needs a transaction that reads from one moment.
CREATE FUNCTION add_snapshot(schema jsonb, name text, folded_name text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  source oid := find_schema(schema);
  source_name text := (SELECT nspname FROM pg_namespace WHERE oid = source);
  home text := snapshot_home(source, folded_name);
  s snapshot;
  t pg_class;
BEGIN
  PERFORM identifier(name);
  IF current_setting('transaction_isolation') NOT IN ('repeatable read', 'serializable') THEN
    PERFORM refuse('A snapshot needs a transaction of the level REPEATABLE READ.');
  ELSIF EXISTS (SELECT FROM pg_namespace WHERE nspname = home) THEN
    PERFORM refuse('There is already a snapshot named %s, or one that differs only by case. Choose another name.', shown(name));
  END IF;
  FOR t IN SELECT * FROM stored_tables(source) LOOP
    PERFORM hold(t.oid, format('%I.%I', source_name, t.relname));
    IF NOT may_read_whole(t.oid) THEN
      PERFORM fail('42501', 'The role %s may not read all of the table %s, so it can make no snapshot.', shown(current_user), shown(t.relname));
    END IF;
  END LOOP;
  BEGIN
    EXECUTE format('CREATE SCHEMA %I', home);
  EXCEPTION WHEN duplicate_schema OR unique_violation THEN
    PERFORM fail('40001', 'Another snapshot named %s was made meanwhile.', shown(name));
  END;
  EXECUTE format('COMMENT ON SCHEMA %I IS %L', home, jsonb_build_object(
    'schema', source_name, 'name', name, 'id', gen_random_uuid(), 'created', clock_timestamp(), 'epoch', epoch()));
  s := find_snapshot(schema, name);
  EXECUTE format('CREATE TABLE %s (name text, original regclass, document text, blueprint jsonb)', s.manifest);
  PERFORM make_private('SCHEMA ' || home, nspacl, nspowner) FROM pg_namespace WHERE oid = s.home::regnamespace;
  PERFORM make_private('TABLE ' || s.manifest, relacl, relowner) FROM pg_class WHERE oid = s.manifest::regclass;
  EXECUTE format('GRANT USAGE ON SCHEMA %I TO PUBLIC; GRANT SELECT ON %s TO PUBLIC', home, s.manifest);
  EXECUTE format('INSERT INTO %s SELECT name_of(oid), oid, document, blueprint(oid) FROM definitions($1, NULL)', s.manifest) USING source_name;
  PERFORM copy_table(stored, s) FROM stored_tables(source) stored;
  -- After all the tables, as the name of an index could be one of theirs.
  FOR t IN SELECT * FROM stored_tables(source) c WHERE EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = 'p') LOOP
    EXECUTE format('ALTER TABLE %I.%I ADD PRIMARY KEY (%s)', home, t.relname, names_of(key_of(fields_of(t.oid))));
  END LOOP;
  PERFORM copy_index(indexrelid, format('%I.%I', home, stored.relname))
  FROM stored_tables(source) stored JOIN pg_index ON indrelid = stored.oid WHERE indisvalid AND NOT indisprimary;
  RETURN describe_snapshot(s);
END $$;

CREATE FUNCTION delete_snapshot(schema jsonb, name text, id text) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  -- In turns, so that the id is checked after an earlier drop and not before a later snapshot takes the name.
  PERFORM pg_advisory_xact_lock(hashtext((find_snapshot(schema, name, id)).home));
  EXECUTE format('DROP SCHEMA %s CASCADE', (find_snapshot(schema, name, id)).home);
  RETURN NULL;
EXCEPTION WHEN invalid_schema_name THEN
  PERFORM fail('P0002', 'There is no snapshot %s.', shown(name));
END $$;

-- The copies, or one. The maker of a snapshot too can read one only while it can read the original, if that exists.
CREATE FUNCTION copies(s snapshot, wanted text) RETURNS TABLE (name text, copy oid, document text, readable boolean) LANGUAGE plpgsql AS $$
BEGIN
  RETURN QUERY EXECUTE format($sql$
    SELECT m.name, coalesce(c.oid, fail('XX001', 'The snapshot %%s is damaged: its copy of the table %%s is missing.', $3, shown(m.name))::bigint::oid), m.document,
      has_table_privilege(c.oid, 'SELECT') AND coalesce(may_read_whole(m.original), pg_has_role(c.relowner, 'USAGE'))
    FROM %s m LEFT JOIN pg_class c ON c.relnamespace = $1 AND c.relname = m.name
    WHERE m.name = coalesce($2, m.name)$sql$, s.manifest) USING s.home::regnamespace::oid, wanted, shown(s.name);
EXCEPTION WHEN undefined_table OR invalid_schema_name THEN
  IF to_regnamespace(s.home) IS NOT NULL AND to_regclass(s.manifest) IS NULL THEN
    PERFORM fail('XX001', 'The snapshot %s is damaged: its list of tables is missing.', shown(s.name));
  END IF;
  PERFORM fail('P0002', 'There is no snapshot %s.', shown(s.name));
END $$;

-- Without a name, the tables that the caller may read; with one, that table or an error.
CREATE FUNCTION readable_copies(s snapshot, wanted text) RETURNS TABLE (oid bigint, document text) LANGUAGE plpgsql AS $$
DECLARE
  may boolean;
BEGIN
  FOR oid, document, may IN SELECT c.copy, c.document, c.readable FROM copies(s, wanted) c LOOP
    IF may THEN
      RETURN NEXT;
    ELSIF wanted IS NOT NULL THEN
      PERFORM fail('42501', 'The role %s may not read the table %s in this snapshot.', shown(current_user), shown(wanted));
    END IF;
  END LOOP;
END $$;

-- For the Java API: each copy's qualified name and definition. One that is asked for by name is locked.
CREATE FUNCTION snapshot_definitions(schema jsonb, name text, id text, "table" text) RETURNS TABLE (copy text, document text) LANGUAGE plpgsql AS $$
DECLARE
  s snapshot := find_snapshot(schema, name, id);
BEGIN
  FOR copy, document IN SELECT format('%s.%I', s.home, c.document::json ->> 'name'), c.document FROM readable_copies(s, "table") c LOOP
    BEGIN
      IF "table" IS NOT NULL THEN
        EXECUTE format('LOCK TABLE %s IN ACCESS SHARE MODE', copy);
      END IF;
    EXCEPTION WHEN undefined_table OR invalid_schema_name THEN
      PERFORM fail('P0002', 'There is no snapshot %s.', shown(name));
    END;
    RETURN NEXT;
  END LOOP;
END $$;

CREATE FUNCTION list_snapshot_tables(schema jsonb, name text) RETURNS json LANGUAGE sql AS $$
  SELECT coalesce(json_agg(json_build_object('name', c.name, 'columns', (
    SELECT coalesce(json_agg(json_build_object('name', a ->> 'name', 'type', a ->> 'type')), '[]')
    FROM json_array_elements(c.document::json -> 'columns') a)) ORDER BY c.name COLLATE "C"), '[]')
  FROM copies(find_snapshot(schema, list_snapshot_tables.name), NULL) c WHERE c.readable
$$;

CREATE FUNCTION find_copy(schema jsonb, name text, "table" text) RETURNS oid LANGUAGE sql AS $$
  SELECT coalesce((SELECT oid FROM readable_copies(find_snapshot(schema, name), "table")),
                  fail('42P01', 'The snapshot %s has no table %s.', shown(name), shown("table"))::bigint)::oid
$$;

CREATE FUNCTION list_snapshot_records(schema jsonb, name text, "table" text, options jsonb) RETURNS json LANGUAGE sql AS $$
  SELECT page(source_of(find_copy(schema, name, "table"), options -> 'filter'), options)
$$;

-- One side of a diff. Rows are compared by their text, as a copy keeps some types as that.
CREATE FUNCTION diff_side(rows source, key field[]) RETURNS text LANGUAGE sql AS $$
  SELECT format($sql$(
    SELECT pg_catalog.to_jsonb(k.*) AS identity, pg_catalog.to_jsonb(v.*) AS key, pg_catalog.to_json(r.*) AS record,
           pg_catalog.jsonb_strip_nulls(pg_catalog.to_jsonb(x.*)) AS texts
    FROM %s, LATERAL (SELECT %s) k, LATERAL (SELECT %s) v, LATERAL (SELECT %s) r, LATERAL (SELECT %s) x)$sql$,
    rows.sql,
    (SELECT string_agg(format('%s AS %I', CASE WHEN f.kind IN ('long', 'decimal', 'double') THEN f.cell ELSE text_form(f.cell) END, f.name), ', ')
     FROM unnest(key) f),
    outputs(key), outputs(rows.fields),
    (SELECT string_agg(format('%s AS %I', text_form(f.cell), f.name), ', ') FROM unnest(rows.fields) f))
$$;

-- The changed rows of one table, from a snapshot to a later one or to now.
CREATE FUNCTION diff_snapshot(schema jsonb, name text, "table" text, later text, size integer, skipped bigint) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  before source := source_of(find_copy(schema, name, "table"));
  after source := source_of(CASE WHEN later IS NULL THEN find_table(to_jsonb("table"), find_schema(schema)) ELSE find_copy(schema, later, "table") END);
BEGIN
  IF later IS NULL AND NOT may_read_whole(after.relation) THEN
    PERFORM fail('42501', 'The role %s may not read all of the table %s.', shown(current_user), shown("table"));
  ELSIF names_of(require_key(before)) <> names_of(require_key(after)) THEN
    PERFORM fail('0A000', 'The table %s has another key now, so its rows cannot be paired.', shown("table"));
  ELSIF size NOT BETWEEN 1 AND 10000 OR skipped < 0 THEN
    PERFORM refuse('Give a limit from 1 to 10000, and an offset from 0 up.');
  END IF;
  RETURN ask(after.relation, format($sql$
    SELECT coalesce(pg_catalog.json_agg(d.*), '[]')::text FROM (
      SELECT %L AS "table", CASE WHEN b.key IS NULL THEN 'insert' WHEN a.key IS NULL THEN 'delete' ELSE 'update' END AS kind,
             coalesce(a.key, b.key) AS key, b.record AS before, a.record AS after
      FROM %s b FULL JOIN %s a USING (identity) WHERE b.texts IS DISTINCT FROM a.texts
      ORDER BY identity LIMIT %s OFFSET %s) d$sql$,
    "table", diff_side(before, key_of(before.fields)), diff_side(after, key_of(after.fields)), size, skipped));
END $$;
