-- Reading and changing rows.

-- The column that stands for a row where another refers to it: the first text outside the keys, else the key.
CREATE FUNCTION preview_columns(relation oid) RETURNS smallint[] LANGUAGE plpgsql STABLE AS $$
DECLARE
  key smallint[] := (SELECT conkey FROM pg_constraint WHERE conrelid = relation AND contype = 'p');
BEGIN
  RETURN coalesce(
    (SELECT ARRAY[attnum] FROM pg_attribute
     WHERE attrelid = relation AND attnum > 0 AND NOT attisdropped AND attnum <> ALL (coalesce(key, '{}'))
       AND (SELECT typcategory FROM pg_type WHERE oid = atttypid) = 'S'
       AND has_column_privilege(relation, attnum, 'SELECT')
     ORDER BY attnum LIMIT 1),
    ARRAY(SELECT part FROM unnest(key) part WHERE has_column_privilege(relation, part, 'SELECT')));
END $$;

CREATE FUNCTION join_condition(foreign_key oid, child text, parent text) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT string_agg(format('%s.%I::%s OPERATOR(%s.%s) %s.%I::%s',
    parent, p.attname, format_type(base_type(p.atttypid), -1), o.oprnamespace::regnamespace, o.oprname,
    child, c.attname, format_type(base_type(c.atttypid), -1)), ' AND ')
  FROM pg_constraint k, unnest(k.conkey, k.confkey, k.conpfeqop) part (own, other, equals), pg_attribute c, pg_attribute p, pg_operator o
  WHERE k.oid = foreign_key AND o.oid = part.equals
    AND (c.attrelid, c.attnum) = (k.conrelid, part.own) AND (p.attrelid, p.attnum) = (k.confrelid, part.other)
$$;

-- The foreign keys of a table, without the copies that point at the partitions of their targets.
CREATE FUNCTION foreign_keys(relation oid) RETURNS SETOF pg_constraint LANGUAGE sql STABLE AS $$
  SELECT * FROM pg_constraint k
  WHERE conrelid = relation AND contype = 'f'
    AND NOT EXISTS (SELECT FROM pg_constraint p WHERE p.oid = k.conparentid AND p.conrelid = k.conrelid)
  ORDER BY oid
$$;

-- The SQL for an object with a text for each reference whose target the caller may read. The argument is
-- true, or an object that names the target's columns for some references.
CREATE FUNCTION previews(relation oid, fields field[], wanted jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  link pg_constraint;
  label text;
  own field[];
  other field[];
  parts text[];
  labels text[] := '{}';
BEGIN
  IF wanted IS NULL OR wanted = 'false' THEN
    RETURN NULL;
  ELSIF jsonb_typeof(wanted) NOT IN ('boolean', 'object') THEN
    PERFORM refuse('Give previews as true, or as an object of columns for each reference.');
  END IF;
  wanted := coalesce(nullif(wanted, 'true'), '{}');
  FOR link IN SELECT * FROM foreign_keys(relation) LOOP
    own := find_fields(fields, to_jsonb(link.conkey), false);
    label := (SELECT string_agg(name, ',') FROM unnest(own));
    CONTINUE WHEN label = ANY (labels);
    labels := labels || label;
    other := fields_of(link.confrelid, 'p.');
    CONTINUE WHEN NOT has_schema_privilege(schema_of(link.confrelid), 'USAGE')
      OR NOT (SELECT bool_and(readable) FROM unnest(own || find_fields(other, to_jsonb(link.confkey), false)));
    other := find_fields(other, coalesce(wanted -> label, to_jsonb(preview_columns(link.confrelid))));
    CONTINUE WHEN cardinality(other) = 0;
    parts := parts || format($sql$(%L, (SELECT pg_catalog.concat_ws(' ', %s) FROM %s p WHERE %s LIMIT 1))$sql$,
      label, (SELECT string_agg(output(f), ', ') FROM unnest(other) f), link.confrelid::regclass, join_condition(link.oid, 't', 'p'));
  END LOOP;
  PERFORM refuse('The table has no reference by the column %s.', shown(key)) FROM jsonb_object_keys(wanted - labels) key;
  RETURN coalesce(
    '(SELECT pg_catalog.json_object_agg(label, preview) FROM (VALUES ' || array_to_string(parts, ', ') || ') v (label, preview))',
    $sql$'{}'::json$sql$);
END $$;

CREATE FUNCTION list_records("table" jsonb, options jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(find_table("table"), options -> 'filter');
BEGIN
  RETURN page(rows, options, previews(rows.relation, rows.fields, options -> 'previews'));
END $$;

CREATE FUNCTION require_key(rows source) RETURNS field[] LANGUAGE plpgsql AS $$
DECLARE
  key field[] := key_of(rows.fields);
BEGIN
  IF cardinality(key) = 0 THEN
    PERFORM fail('0A000', 'The table %s has no primary key, so its rows can only be listed. Give it one to get or edit them.',
      shown(name_of(rows.relation)));
  END IF;
  RETURN key;
END $$;

-- A key is one value, an array in the key's order, or an object by column name.
CREATE FUNCTION key_condition(key field[], given jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  parts jsonb[] := CASE jsonb_typeof(given)
    WHEN 'array' THEN items(given)
    WHEN 'object' THEN ARRAY(SELECT given -> name FROM unnest(key) WHERE given ? name)
    ELSE ARRAY[given] END;
BEGIN
  IF cardinality(parts) <> cardinality(key) OR 'null' = ANY (parts)
      OR (jsonb_typeof(given) = 'object' AND given - ARRAY(SELECT name FROM unnest(key)) <> '{}') THEN
    PERFORM refuse('Give a key with one value for each of: %s.', names_of(key));
  END IF;
  RETURN (SELECT string_agg(compare(key[place], '=', parts[place]), ' AND ') FROM generate_subscripts(key, 1) place);
END $$;

CREATE FUNCTION get_record("table" jsonb, key jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(find_table("table"));
BEGIN
  RETURN coalesce(
    ask(rows.relation, format('SELECT pg_catalog.to_json(r.*)::text FROM (SELECT %s FROM %s WHERE %s) r',
      outputs(shown_fields(rows, NULL)), rows.sql, key_condition(require_key(rows), key))),
    fail('P0002', 'The table %s has no row with this key.', shown(name_of(rows.relation))));
END $$;

-- The sequence of a generated key, if the caller may move it.
CREATE FUNCTION key_sequence(relation oid, key field[]) RETURNS regclass LANGUAGE plpgsql AS $$
BEGIN
  RETURN (
    SELECT s.seqrelid
    FROM pg_depend d JOIN pg_sequence s ON s.seqrelid = d.objid
    WHERE cardinality(key) = 1 AND key[1].kind = 'long' AND s.seqincrement > 0
      AND (d.refclassid, d.refobjid, d.refobjsubid, d.classid) = ('pg_class'::regclass, relation, key[1].id, 'pg_class'::regclass)
      AND has_sequence_privilege(s.seqrelid, 'UPDATE') AND has_sequence_privilege(s.seqrelid, 'SELECT, USAGE')
    LIMIT 1);
END $$;

-- Moves a sequence past a key that was given, and never back.
CREATE FUNCTION pass_key(generator regclass, taken bigint) RETURNS void LANGUAGE plpgsql STRICT AS $$
BEGIN
  PERFORM (SELECT max(raised) FROM (@raise-sequence(generator, taken)) r (raised));
END $$;

-- The columns that PostgreSQL computes from the others, and for which it takes no value.
CREATE FUNCTION computed_columns(relation oid) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = relation AND NOT attisdropped AND attgenerated <> '');
END $$;

-- The columns that are GENERATED ALWAYS AS IDENTITY. An insert can override them, and an update cannot.
CREATE FUNCTION always_identity_columns(relation oid) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = relation AND NOT attisdropped AND attidentity = 'a');
END $$;

-- The sequence that must pass the values that are inserted into a column: a key's, or one that is overridden.
CREATE FUNCTION sequence_to_pass(relation oid, key field[], f field) RETURNS regclass LANGUAGE plpgsql AS $$
BEGIN
  RETURN CASE WHEN f.kind = 'long' AND (key = ARRAY[f] OR f.name = ANY (always_identity_columns(relation)))
    THEN key_sequence(relation, ARRAY[f]) END;
END $$;

-- Returns the rows as stored, with the columns that the caller may read.
CREATE FUNCTION add_records("table" jsonb, records jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(find_table("table"));
  key field[] := require_key(rows);
  computed text[] := computed_columns(rows.relation);
  given field[];
  tuples text;
  added json;
BEGIN
  IF EXISTS (SELECT FROM unnest(items(records)) record WHERE jsonb_typeof(record) <> 'object') THEN
    PERFORM refuse('Give each record as an object.');
  END IF;
  IF cardinality(computed) > 0 THEN
    records := to_jsonb(ARRAY(SELECT record - computed FROM unnest(items(records)) record));
  END IF;
  given := find_fields(rows.fields, (SELECT jsonb_agg(DISTINCT name) FROM unnest(items(records)) record, jsonb_object_keys(record) name), false);
  IF cardinality(given) = 0 THEN
    given := key;
  END IF;
  tuples := (
    SELECT string_agg('(' || (
      SELECT string_agg(CASE WHEN record ? f.name THEN literal(f, record -> f.name) ELSE 'DEFAULT' END, ', ') FROM unnest(given) f
    ) || ')', ', ')
    FROM unnest(items(records)) record);
  IF tuples IS NULL THEN
    RETURN '[]';
  END IF;
  added := ask(rows.relation, format(
    $sql$WITH r AS (INSERT INTO %s AS t (%s) OVERRIDING SYSTEM VALUE VALUES %s RETURNING %s) SELECT coalesce(pg_catalog.json_agg(%s), '[]')::text FROM r$sql$,
    rows.relation::regclass, names_of(given), tuples,
    coalesce(nullif(outputs(readable(rows.fields)), ''), '1'),
    CASE cardinality(readable(rows.fields)) WHEN 0 THEN $sql$'{}'::json$sql$ ELSE 'r.*' END));
  PERFORM pass_key(generator, (SELECT max((record ->> f.name)::bigint) FROM unnest(items(records)) record))
  FROM unnest(given) f, sequence_to_pass(rows.relation, key, f) generator WHERE generator IS NOT NULL;
  RETURN added;
END $$;

-- Leaves out the columns that no update can set, so that a record which was read can be sent back whole.
CREATE FUNCTION assignments(relation oid, fields field[], changes jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  generated text[] := computed_columns(relation) || always_identity_columns(relation);
BEGIN
  IF jsonb_typeof(changes) IS DISTINCT FROM 'object' OR changes = '{}' THEN
    PERFORM refuse('Give the changes as an object with at least one column.');
  ELSIF changes - generated = '{}' THEN
    PERFORM refuse('The changes name only columns that the database generates: %s. Give at least one other column.',
      (SELECT string_agg(shown(name), ', ') FROM jsonb_object_keys(changes) name));
  END IF;
  RETURN (
    SELECT string_agg(format('%I = %s', key, literal(find_field(fields, to_jsonb(key), false), value)), ', ')
    FROM jsonb_each(changes - generated));
END $$;

CREATE FUNCTION patch_record("table" jsonb, key jsonb, changes jsonb, only_if jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(find_table("table"), only_if);
  which text := key_condition(require_key(rows), key);
  changed text := ask(rows.relation, format(
    'WITH r AS (UPDATE %s SET %s WHERE %s AND %s RETURNING %s) SELECT pg_catalog.to_json(r.*)::text FROM r',
    rows.sql, assignments(rows.relation, rows.fields, changes), which, rows.condition, outputs(shown_fields(rows, NULL))));
BEGIN
  IF changed IS NOT NULL THEN
    RETURN changed;
  ELSIF ask(rows.relation, format('SELECT (%s) IS NOT TRUE FROM %s WHERE %s', rows.condition, rows.sql, which))::boolean THEN
    PERFORM fail('55000', 'The row of the table %s no longer meets the condition. Read it again.', shown(name_of(rows.relation)));
  END IF;
  RETURN fail('P0002', 'The table %s has no row with this key that the role %s may change.', shown(name_of(rows.relation)), shown(current_user));
END $$;

CREATE FUNCTION delete_records("table" jsonb, keys jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(find_table("table"));
  key field[] := require_key(rows);
BEGIN
  RETURN to_json(run(rows.relation, format('DELETE FROM %s WHERE %s', rows.sql,
    coalesce((SELECT string_agg('(' || key_condition(key, item) || ')', ' OR ') FROM unnest(items(keys)) item), 'false'))));
END $$;
