-- What the library's Store and Metadata call. Tables come as oids, which hold_table has given out, and
-- values as strings. Rows go back through cursors, in their own types.

CREATE FUNCTION definitions(schema text, name text) RETURNS TABLE (oid bigint, document text) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
  home text := schema;
  wanted text := name;
BEGIN
  IF wanted IS NULL THEN
    RETURN QUERY SELECT r.id, r.body FROM (@relations(home) AND NOT c.relispartition) r (id, body, types);
  ELSE
    RETURN QUERY SELECT r.id, r.body FROM (@relations(home) AND c.relname = wanted) r (id, body, types);
  END IF;
END $$;

CREATE FUNCTION list_definitions(schema text) RETURNS TABLE (oid bigint, document text) LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT FROM pg_namespace WHERE nspname = schema) THEN
    PERFORM find_schema(to_jsonb(schema));
  END IF;
  RETURN QUERY SELECT * FROM definitions(schema, NULL) d WHERE may_see(d.oid);
END $$;

CREATE FUNCTION hold_table(schema text, name text) RETURNS TABLE (oid bigint, document text) LANGUAGE plpgsql AS $$
BEGIN
  FOR oid, document IN SELECT * FROM definitions(schema, name) LOOP
    CONTINUE WHEN (SELECT c.relispartition FROM pg_class c WHERE c.oid = hold_table.oid);
    PERFORM hold(oid, format('%I.%I', schema, name));
    PERFORM find_table(to_jsonb(oid));
    RETURN NEXT;
  END LOOP;
END $$;

-- Makes two transactions that change one schema conflict, as each has checked names without the other's.
-- A store's schema is made here, with its first table.
CREATE FUNCTION claim_schema(schema text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO schema_change VALUES (claim_schema.schema) ON CONFLICT ON CONSTRAINT schema_change_pkey DO UPDATE SET schema = excluded.schema;
  IF to_regnamespace(quote_ident(schema)) IS NULL THEN
    PERFORM add_schema(schema, NULL);
  END IF;
END $$;

CREATE FUNCTION open_rows(relation oid, columns jsonb, filter jsonb, sort jsonb, size bigint, skipped bigint)
RETURNS refcursor LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(relation, filter, true);
BEGIN
  RETURN open_cursor(relation, format('SELECT %s FROM %s WHERE %s %s LIMIT %s OFFSET %s',
    (SELECT string_agg(cell, ', ') FROM unnest(find_fields(rows.fields, columns))), rows.sql, rows.condition,
    order_by(order_of(rows.fields, sort)), coalesce(size::text, 'ALL'), skipped));
END $$;

CREATE FUNCTION open_groups(relation oid, filter jsonb, groups jsonb, summaries jsonb) RETURNS refcursor LANGUAGE plpgsql AS $$
DECLARE
  rows source := summarize(source_of(relation, filter, true), groups, summaries);
BEGIN
  RETURN open_cursor(relation, 'SELECT t.* FROM ' || rows.sql
    || order_by(ARRAY(SELECT ROW(f, false)::ordering FROM unnest(key_of(rows.fields)) f)));
END $$;

-- An INSERT of the rows in $1, each an array of strings.
CREATE FUNCTION insert_statement(relation oid, given field[], key field[], updating boolean) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  RETURN format('INSERT INTO %s AS t %s OVERRIDING SYSTEM VALUE SELECT %s FROM pg_catalog.jsonb_array_elements($1) r (cells) %s',
    relation::regclass, '(' || names_of(given) || ')',
    (SELECT string_agg(from_text(given[place], 'r.cells ->> ' || (place - 1)), ', ') FROM generate_subscripts(given, 1) place),
    CASE WHEN updating THEN format('ON CONFLICT (%s) DO %s', names_of(key), coalesce('UPDATE SET ' || (
      -- An equal number can have another spelling.
      SELECT string_agg(format('%1$I = excluded.%1$I', name), ', ') FROM unnest(given)
      WHERE key_position IS NULL OR kind IN ('decimal', 'double')), 'NOTHING')) END);
END $$;

CREATE FUNCTION write_rows(relation oid, columns jsonb, rows jsonb, updating boolean) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  fields field[] := fields_of(relation, 't.', true);
  given field[] := find_fields(fields, columns, false);
  key field[] := key_of(fields);
  place integer := array_position(given, key[1]);
  written bigint := run(relation, insert_statement(relation, given, key, updating), rows);
  generator regclass := key_sequence(relation, key);
BEGIN
  IF generator IS NOT NULL AND place IS NOT NULL THEN
    PERFORM pass_key(generator, (SELECT max((cells ->> (place - 1))::bigint) FROM jsonb_array_elements(rows) cells));
  END IF;
  RETURN written;
END $$;

-- Writes a row without its key, and returns a JSON array with the key that it got. Plain SQL may have
-- taken keys that the sequence has yet to give, so one that is taken moves it past them all.
CREATE FUNCTION write_new_row(relation oid, columns jsonb, cells jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  fields field[] := fields_of(relation, 't.', true);
  key field[] := key_of(fields);
  generator regclass := key_sequence(relation, key);
  statement text := insert_statement(relation, find_fields(fields, columns, false), key, false);
  returned text := format(' RETURNING pg_catalog.json_build_array(%s)::text',
    (SELECT string_agg(CASE f.kind WHEN 'opaque' THEN text_form(f.cell) ELSE output(f) END, ', ') FROM unnest(key) f));
  made text;
BEGIN
  IF generator IS NOT NULL AND NOT (SELECT condeferrable FROM pg_constraint WHERE conrelid = relation AND contype = 'p') THEN
    made := ask(relation, format('%s ON CONFLICT (%s) DO NOTHING %s', statement, names_of(key), returned), jsonb_build_array(cells));
    IF made IS NOT NULL THEN
      RETURN made;
    END IF;
    PERFORM pass_key(generator, ask(relation, format('SELECT pg_catalog.max(%s) FROM %s t', key[1].cell, relation::regclass))::bigint);
  END IF;
  RETURN ask(relation, statement || returned, jsonb_build_array(cells));
END $$;

-- Returns how many rows match, also if there are no changes.
CREATE FUNCTION update_rows(relation oid, filter jsonb, changes jsonb) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(relation, filter, true);
BEGIN
  IF changes = '{}' THEN
    RETURN ask(relation, format('SELECT pg_catalog.count(*) FROM %s WHERE %s', rows.sql, rows.condition));
  END IF;
  RETURN run(relation, format('UPDATE %s SET %s WHERE %s', rows.sql, assignments(rows.fields, changes, true), rows.condition));
END $$;

CREATE FUNCTION delete_rows(relation oid, filter jsonb) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(relation, filter, true);
BEGIN
  RETURN run(relation, format('DELETE FROM %s WHERE %s', rows.sql, rows.condition));
END $$;

-- Sets the whole comment of a table or one of its columns, annotations included.
CREATE FUNCTION set_comment(relation oid, "column" text, comment text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('COMMENT ON %s IS %L',
    CASE WHEN "column" IS NULL THEN ddl_name(relation) ELSE format('COLUMN %s.%I', relation::regclass, "column") END, comment);
END $$;

CREATE FUNCTION comment_on("table" jsonb, "column" text, comment text) RETURNS void LANGUAGE sql AS $$
  SELECT set_comment(find_table("table"), "column", comment)
$$;
