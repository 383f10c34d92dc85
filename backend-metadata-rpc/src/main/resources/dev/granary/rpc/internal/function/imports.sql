-- A file's rows into a new table, and from there into the table that they are meant for.

-- Readings say how columns of text read as numbers, dates or booleans: {column: {as written: standard}}, or
-- {column: why it is ambiguous}. They count only where the target's column has such a type.
-- The highest key is the last that the file's own counter handed out, or 0.
CREATE FUNCTION import_table(
  schema jsonb, name text, columns jsonb, key jsonb, filled jsonb, rows jsonb, highest_key bigint, target jsonb, readings jsonb)
RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  goal oid := CASE WHEN target IS NOT NULL THEN find_table(target, find_schema(schema)) END;
  relation oid;
  written bigint;
  reading record;
BEGIN
  IF goal IS NOT NULL AND NOT has_any_column_privilege(goal, 'INSERT') THEN
    PERFORM fail('42501', 'The role %s may not add rows to the table %s.', shown(current_user), shown(name_of(goal)));
  ELSIF goal IS NOT NULL THEN
    PERFORM require_key(source_of(goal));
  END IF;
  relation := create_table(schema, name, columns, jsonb_build_array(jsonb_build_object('type', 'primary_key', 'columns', key)), NULL);
  written := insert_rows(relation, filled, rows);
  PERFORM pass_key(key_sequence(relation, key_of(fields_of(relation))), nullif(highest_key, 0));
  FOR reading IN
    SELECT r.key, r.value FROM jsonb_each(readings) r
    WHERE EXISTS (
      SELECT FROM unnest(fields_of(goal)) f
      WHERE lower(f.name) = lower(r.key) AND f.kind IN ('long', 'double', 'decimal', 'boolean', 'date', 'timestamp')
        AND f.name <> ALL (computed_columns(goal)))
  LOOP
    IF jsonb_typeof(reading.value) = 'string' THEN
      PERFORM refuse('%s', reading.value #>> '{}');
    END IF;
    EXECUTE format('UPDATE %s SET %2$I = $1 ->> %2$I WHERE $1 ? %2$I', relation::regclass, reading.key) USING reading.value;
  END LOOP;
  RETURN json_build_object('rows', written, 'table', pin(relation),
    'other', CASE WHEN goal IS NOT NULL THEN pin(goal) END);
END $$;

-- The service knows which imports wait for a target, and gives them as {source oid: target oid}. Such a
-- table is copied by column name and dropped. Any other only has to be the caller's own.
CREATE FUNCTION verify_import("table" jsonb, targets jsonb, epoch text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  relation oid := find_table("table");
  goal source;
  given field[] := '{}';
  cells text[];
  -- For each given column, how far the import's own sequence for it has counted.
  counters bigint[];
  is_identity boolean;
  f field;
  match field;
  key field[];
  copied bigint;
BEGIN
  PERFORM require_epoch(epoch);
  PERFORM require_owner(relation);
  IF NOT targets ? relation::text THEN
    RETURN json_build_object('table', pin(relation));
  END IF;
  goal := source_of(find_table(targets -> relation::text));
  key := require_key(goal);
  EXECUTE format('LOCK TABLE %s', relation::regclass);
  FOREACH f IN ARRAY fields_of(relation) LOOP
    SELECT * INTO match FROM unnest(goal.fields) WHERE lower(name) = lower(f.name) ORDER BY name = f.name DESC LIMIT 1;
    is_identity := EXISTS (SELECT FROM pg_attribute WHERE attrelid = relation AND attnum = f.id AND attidentity <> '');
    -- A key that the import made up is not copied. One from a SQLite table is, if the target has its column.
    CONTINUE WHEN is_identity AND (f.name ~ '^_id\d*$' OR NOT FOUND);
    CONTINUE WHEN match.name = ANY (computed_columns(goal.relation));
    IF NOT FOUND THEN
      PERFORM refuse('The table %s has no column %s. Rename or delete that column of the import.', shown(name_of(goal.relation)), shown(f.name));
    END IF;
    -- PostgreSQL would guess which of such numbers is the day.
    IF f.kind = 'text' AND match.kind IN ('date', 'timestamp') AND ask(relation, format(
      $sql$SELECT true FROM %s t WHERE %s OPERATOR(pg_catalog.~) '^\s*\d\d?[-/. ]+\d\d?[-/. ]' LIMIT 1$sql$,
      relation::regclass, text_form(f.cell))) IS NOT NULL THEN
      PERFORM refuse('The column %s has dates that do not start with their year. Write them as 2024-03-31.', shown(f.name));
    END IF;
    given := given || match;
    counters := array_append(counters, CASE WHEN is_identity THEN pg_sequence_last_value(key_sequence(relation, ARRAY[f])) END);
    cells := cells || CASE
      WHEN f.type = match.type THEN f.cell
      WHEN match.kind = 'text' THEN text_form(f.cell)
      ELSE from_text(match, format($sql$nullif(pg_catalog.btrim(%s), '')$sql$, text_form(f.cell))) END;
  END LOOP;
  copied := run(goal.relation, format('INSERT INTO %s %s OVERRIDING SYSTEM VALUE SELECT %s FROM %s t %s', goal.relation::regclass, '(' || names_of(given) || ')',
    array_to_string(cells, ', '), relation::regclass, order_by((with_tie_break('{}', fields_of(relation))).complete)));
  PERFORM pass_key(generator, greatest(counters[slot],
    ask(relation, format('SELECT pg_catalog.max(%s) FROM %s t', cells[slot], relation::regclass))::bigint))
  FROM generate_subscripts(given, 1) slot, sequence_to_pass(goal.relation, key, given[slot]) generator
  WHERE generator IS NOT NULL;
  EXECUTE format('DROP TABLE %s', relation::regclass);
  RETURN json_build_object('table', pin(goal.relation), 'dropped', relation::bigint, 'rows', copied);
END $$;

-- Each row is an array of strings. Returns how many there were.
CREATE FUNCTION insert_rows(relation oid, columns jsonb, rows jsonb) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  fields field[] := fields_of(relation);
  given field[] := find_fields(fields, columns, false);
  key field[] := key_of(fields);
  place integer := array_position(given, key[1]);
  generator regclass := key_sequence(relation, key);
  written bigint := run(relation, format(
    'INSERT INTO %s AS t %s OVERRIDING SYSTEM VALUE SELECT %s FROM pg_catalog.jsonb_array_elements($1) r (cells)',
    relation::regclass, '(' || names_of(given) || ')',
    (SELECT string_agg(from_text(given[slot], 'r.cells ->> ' || (slot - 1)), ', ') FROM generate_subscripts(given, 1) slot)), rows);
BEGIN
  IF generator IS NOT NULL AND place IS NOT NULL THEN
    PERFORM pass_key(generator, (SELECT max((cells ->> (place - 1))::bigint) FROM jsonb_array_elements(rows) cells));
  END IF;
  RETURN written;
END $$;
