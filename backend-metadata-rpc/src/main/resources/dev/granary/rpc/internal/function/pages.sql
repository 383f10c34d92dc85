-- Pages, groups and summaries of any source of rows.

CREATE TYPE source AS (
  -- The table that it starts from.
  relation oid,
  -- What follows FROM, with the alias t.
  sql text,
  fields field[],
  condition text
);

CREATE FUNCTION source_of(relation oid, filter jsonb DEFAULT NULL) RETURNS source LANGUAGE plpgsql AS $$
DECLARE
  fields field[] := fields_of(relation);
BEGIN
  RETURN ROW(relation, relation::regclass || ' t', fields, condition(fields, filter));
END $$;

CREATE FUNCTION shown_fields(rows source, columns jsonb) RETURNS field[] LANGUAGE plpgsql AS $$
DECLARE
  chosen field[] := CASE WHEN columns IS NULL THEN readable(rows.fields) ELSE find_fields(rows.fields, columns) END;
BEGIN
  IF cardinality(chosen) = 0 AND NOT has_any_column_privilege(rows.relation, 'SELECT') THEN
    PERFORM fail('42501', 'The role %s may not read the table %s.', shown(current_user), shown(name_of(rows.relation)));
  END IF;
  RETURN chosen;
END $$;

-- A cursor is base64 of {order, after} or {order, offset}. It is input like any other.
CREATE FUNCTION read_cursor(given text, signature text, terms integer, by_key boolean) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  place jsonb;
BEGIN
  BEGIN
    place := convert_from(decode(given, 'base64'), 'UTF8')::jsonb;
    IF place ->> 'order' = signature
        AND (CASE WHEN by_key THEN jsonb_array_length(place -> 'after') = terms ELSE (place -> 'offset')::bigint >= 0 END) THEN
      RETURN place;
    END IF;
  EXCEPTION WHEN data_exception THEN
    NULL;
  END;
  PERFORM refuse('The cursor is not one of this table and order. Start again without it.');
END $$;

-- For each group that has a row on the page: its values, its size in all, and its rows' places on the page.
CREATE FUNCTION groups_query(rows source, groups field[], size integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  cells text := (SELECT string_agg(comparable(f) || ' AS g' || f.id, ', ') FROM unnest(groups) f);
  grouped field[] := ARRAY(
    SELECT ROW(id, name, CASE kind WHEN 'json' THEN 'opaque' ELSE kind END, 'g.g' || id, type, false, NULL, true)::field
    FROM unnest(groups));
BEGIN
  RETURN format($sql$(
    SELECT coalesce(pg_catalog.json_agg(pg_catalog.json_build_object('values', r.*, 'count', g.size, 'results', g.places) ORDER BY g.places), '[]')
    FROM (
      SELECT %1$s, pg_catalog.count(*) - pg_catalog.count(place) AS size,
             pg_catalog.array_agg(place ORDER BY place) FILTER (WHERE place IS NOT NULL) AS places
      FROM (SELECT %2$s, t."_granary row" - 1 AS place FROM page t WHERE t."_granary row" <= %3$s
            UNION ALL SELECT %2$s, NULL FROM %4$s WHERE %5$s) g
      GROUP BY %1$s HAVING pg_catalog.count(place) > 0) g,
    LATERAL (SELECT %6$s) r)$sql$,
    (SELECT string_agg(cell, ', ') FROM unnest(grouped)), cells, size, rows.sql, rows.condition, outputs(grouped));
END $$;

-- A query of the rows that follow some sort values, if any are given, in order. An index has its nulls at the wrong end for
-- a descending order, and no range includes them, so those rows are asked for apart, and only read if the others run out.
CREATE FUNCTION rows_after(rows source, terms ordering[], after jsonb, most numeric) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  matching text := format('SELECT %s FROM %s WHERE %s AND ',
    (SELECT string_agg(cell, ', ') FROM unnest(rows.fields) WHERE readable), rows.sql, rows.condition);
  later text := CASE WHEN after IS NULL THEN 'true' ELSE after_row(terms, after) END;
  first field := (terms[1]).field;
  filled ordering[] := terms;
BEGIN
  IF cardinality(terms) = 0 OR first.required OR after -> 0 = 'null' OR (after IS NULL AND NOT (terms[1]).descending) THEN
    RETURN matching || later || order_by(terms);
  END IF;
  first.required := true;
  filled[1] := ROW(first, (terms[1]).descending);
  RETURN format('(%s %s IS NOT NULL AND %s %s LIMIT %s) UNION ALL (%1$s %2$s IS NULL %6$s LIMIT %5$s)', matching, comparable(first),
    CASE WHEN after IS NULL THEN 'true' ELSE after_row(filled, after) END, order_by(filled), least(most, 9223372036854775807), order_by(terms[2:]));
END $$;

-- One statement, so that the rows, counts and previews are of one moment. The options are columns, sort,
-- group, cursor, limit, offset and count.
CREATE FUNCTION page(rows source, options jsonb, previews text DEFAULT NULL) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  chosen field[] := shown_fields(rows, options -> 'columns');
  groups field[] := find_fields(rows.fields, options -> 'group');
  size integer := coalesce(options ->> 'limit', '100');
  skipped bigint := coalesce(options ->> 'offset', '0');
  sorting record := with_tie_break(order_of(rows.fields, options -> 'group') || order_of(rows.fields, options -> 'sort'), rows.fields);
  order_by text := order_by(sorting.complete);
  signature text := hashtext(rows.sql || order_by);
  place jsonb;
  next text;
  extras text := '';
  term ordering;
  cells text[];
BEGIN
  IF size NOT BETWEEN 1 AND 10000 OR skipped < 0 THEN
    PERFORM refuse('Give a limit from 1 to 10000, and an offset from 0 up.');
  ELSIF options ? 'cursor' THEN
    place := read_cursor(options ->> 'cursor', signature, cardinality(sorting.complete), sorting.by_key);
    skipped := CASE WHEN sorting.by_key THEN 0 ELSE (place -> 'offset')::bigint END;
  END IF;
  IF sorting.by_key THEN
    FOREACH term IN ARRAY sorting.complete LOOP
      cells := cells || CASE (term.field).kind WHEN 'json' THEN comparable(term.field) ELSE output(term.field) END;
    END LOOP;
    next := format($sql$'after', pg_catalog.json_build_array(%s)$sql$, array_to_string(cells, ', '));
  ELSE
    next := format($sql$'offset', %s$sql$, skipped + size);
  END IF;
  IF (options -> 'count')::boolean THEN
    extras := format($sql$, 'count', (SELECT pg_catalog.count(*) FROM %s WHERE %s)$sql$, rows.sql, rows.condition);
  END IF;
  IF cardinality(groups) > 0 THEN
    extras := extras || $sql$, 'groups', $sql$ || groups_query(rows, groups, size);
  END IF;
  IF previews IS NOT NULL THEN
    extras := extras || format($sql$, 'previews', coalesce(pg_catalog.json_agg(%s) FILTER (WHERE t."_granary row" <= %s), '[]')$sql$, previews, size);
  END IF;
  RETURN ask(rows.relation, format($sql$
    WITH page AS (
      SELECT pg_catalog.row_number() OVER () AS "_granary row", t.*
      FROM (%1$s LIMIT %2$s + 1 OFFSET %3$s) t)
    SELECT pg_catalog.json_build_object(
      'results', coalesce(pg_catalog.json_agg(r.*) FILTER (WHERE t."_granary row" <= %2$s), '[]'),
      'next', CASE WHEN pg_catalog.count(*) > %2$s THEN pg_catalog.replace(pg_catalog.encode(pg_catalog.convert_to(
        pg_catalog.min(pg_catalog.json_build_object('order', %4$L, %5$s)::text) FILTER (WHERE t."_granary row" = %2$s),
        'UTF8'), 'base64'), E'\n', '') END %6$s)::text
    FROM page t, LATERAL (SELECT %7$s) r$sql$,
    rows_after(rows, sorting.complete, CASE WHEN sorting.by_key THEN place -> 'after' END, size + 1 + skipped::numeric),
    size, skipped, signature, next, extras, outputs(chosen)));
END $$;

-- A cursor over all rows, for a download. The first row names the columns and their kinds.
CREATE FUNCTION export(rows source, sort jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  chosen field[] := shown_fields(rows, NULL);
BEGIN
  RETURN json_build_object(
    'columns', (SELECT coalesce(json_agg(json_build_object('name', name, 'kind', kind)), '[]') FROM unnest(chosen)),
    'cursor', open_cursor(rows.relation, format(
      'SELECT pg_catalog.to_json(r.*)::text FROM %s, LATERAL (SELECT %s) r WHERE %s %s',
      rows.sql, outputs(chosen), rows.condition, order_by((with_tie_break(order_of(rows.fields, sort), rows.fields)).complete))));
END $$;

-- The field of a summary, with its aggregate as the cell.
CREATE FUNCTION summarized(fields field[], given summary) RETURNS field LANGUAGE plpgsql AS $$
DECLARE
  function text := choice('summary function', given.function, 'count', 'count_distinct', 'sum', 'average', 'minimum', 'maximum', 'list');
  aggregate text := 'pg_catalog.' || CASE function WHEN 'average' THEN 'avg' ELSE left(function, 3) END;
  f field;
BEGIN
  IF function = 'count' AND given."column" IS NULL THEN
    RETURN ROW(0, given."as", 'long', 'pg_catalog.count(*)', 'int8'::regtype, true, NULL, true)::field;
  END IF;
  f := find_field(fields, given."column");
  IF function IN ('count', 'count_distinct') THEN
    f.cell := format('pg_catalog.count(%s)', CASE function WHEN 'count' THEN f.cell ELSE 'DISTINCT ' || comparable(f) END);
    f.kind := 'long';
    f.type := 'int8'::regtype;
  ELSIF function = 'list' THEN
    f.cell := format($sql$coalesce(pg_catalog.jsonb_agg(%s ORDER BY %s) FILTER (WHERE %s), '[]')$sql$, output(f), comparable(f), test(f, 'not_null', NULL));
    f.kind := 'json';
    f.type := 'jsonb'::regtype;
  ELSIF function IN ('minimum', 'maximum') THEN
    f.cell := format(CASE f.kind
      WHEN 'boolean' THEN '%s(%s::integer)::boolean'
      WHEN 'uuid' THEN '%s(%s::text COLLATE pg_catalog."C")::uuid'
      WHEN 'bytes' THEN $sql$pg_catalog.decode(%s(pg_catalog.encode(%s, 'hex') COLLATE pg_catalog."C"), 'hex')$sql$
      ELSE '%s(%s)' END, aggregate, comparable(f));
    f.kind := CASE WHEN f.kind IN ('json', 'opaque') THEN 'text' ELSE f.kind END;
  ELSIF f.kind IN ('long', 'decimal') THEN
    f.cell := format('%s(%s)::numeric', aggregate, f.cell);
    f.kind := 'decimal';
    f.type := 'numeric'::regtype;
  ELSIF base_type(f.type) IN ('float8'::regtype, 'float4'::regtype, 'interval'::regtype, 'money'::regtype) THEN
    f.cell := format('%s(%s)::%s', aggregate, f.cell, base_type(f.type)::regtype);
  ELSE
    PERFORM refuse('The column %s holds no numbers, so it has no %s.', shown(f.name), function);
  END IF;
  RETURN ROW(0, given."as", f.kind, f.cell, f.type, false, NULL, true)::field;
END $$;

-- Wraps a query whose cells are those of the fields, as a source of its own.
CREATE FUNCTION derived(relation oid, fields field[], rest text) RETURNS source LANGUAGE plpgsql AS $$
BEGIN
  RETURN (
    SELECT ROW(relation,
      format('(SELECT %s FROM %s) t', string_agg(format('%s AS c%s', f.cell, f.ordinality), ', '), rest),
      array_agg(ROW(f.ordinality, f.name, f.kind, 't.c' || f.ordinality, f.type, f.required, f.key_position, true)::field),
      'true')::source
    FROM unnest(fields) WITH ORDINALITY f);
END $$;

-- One row for each group, with the groups as its key.
CREATE FUNCTION summarize(rows source, groups jsonb, summaries jsonb) RETURNS source LANGUAGE plpgsql AS $$
DECLARE
  fields field[] := ARRAY(
    SELECT ROW(0, f.name, CASE WHEN f.kind IN ('json', 'opaque') THEN 'text' ELSE f.kind END, comparable(f), f.type,
               f.required, row_number() OVER (), true)::field
    FROM unnest(find_fields(rows.fields, groups)) f);
  group_by text := coalesce(' GROUP BY ' || (SELECT string_agg(key_position::text, ', ') FROM unnest(fields)), '');
  item jsonb;
BEGIN
  FOREACH item IN ARRAY items(summaries) LOOP
    fields := fields || summarized(rows.fields, parse(NULL::summary, item, '{as,function}'));
  END LOOP;
  RETURN derived(rows.relation, fields, rows.sql || ' WHERE ' || rows.condition || group_by);
END $$;
