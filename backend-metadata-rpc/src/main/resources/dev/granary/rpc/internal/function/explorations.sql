-- Queries across references.

CREATE TYPE exploration AS (
  rows source,
  -- With oids and ids for names, and for each step of a path the table that it leads to.
  definition jsonb,
  relations oid[]
);

-- A step is a column that refers to another table, {by: columns} for several, or {table, by} for the
-- rows of that table which refer to this one.
CREATE FUNCTION follow(here oid, given jsonb, OUT link oid, OUT there oid, OUT backwards boolean, OUT plain jsonb) LANGUAGE plpgsql AS $$
DECLARE
  step path_step := parse(NULL::path_step,
    CASE jsonb_typeof(given) WHEN 'object' THEN given ELSE jsonb_build_object('by', jsonb_build_array(given)) END, '{by}');
  child oid := CASE WHEN step."table" IS NULL THEN here ELSE find_table(step."table", schema_of(here)) END;
  parent oid := CASE WHEN step."table" IS NOT NULL THEN here WHEN step."to" IS NOT NULL THEN find_table(step."to", schema_of(here)) END;
  referring field[] := find_fields(fields_of(child), step."by");
  ids smallint[] := ARRAY(SELECT id FROM unnest(referring));
BEGIN
  SELECT k.oid, k.confrelid INTO link, parent FROM foreign_keys(child) k
  WHERE k.conkey @> ids AND k.conkey <@ ids AND k.confrelid = coalesce(parent, k.confrelid) LIMIT 1;
  IF link IS NULL THEN
    PERFORM refuse('The table %s has no such reference by %s.', shown(name_of(child)), names_of(referring));
  END IF;
  backwards := step."table" IS NOT NULL;
  there := find_table(to_jsonb((CASE WHEN backwards THEN child ELSE parent END)::bigint));
  plain := jsonb_build_object(CASE WHEN backwards THEN 'table' ELSE 'to' END, there::bigint, 'by', ids);
END $$;

CREATE FUNCTION explore(given jsonb) RETURNS exploration LANGUAGE plpgsql AS $$
DECLARE
  definition exploration_definition := parse(NULL::exploration_definition, given, '{table,columns}');
  base oid := find_table(definition."table");
  joins text := base::regclass || ' j1';
  -- For each joined table, by its number: the path that leads to it.
  paths jsonb[] := ARRAY['[]'::jsonb];
  relations oid[] := ARRAY[base];
  fields field[] := '{}';
  columns jsonb := '[]';
  wanted exploration_column;
  item jsonb;
  hop jsonb;
  step record;
  at integer;
  f field;
  rows source;
BEGIN
  FOREACH item IN ARRAY items(definition.columns) LOOP
    wanted := parse(NULL::exploration_column,
      CASE jsonb_typeof(item) WHEN 'object' THEN item ELSE jsonb_build_object('column', item) END, '{column}');
    at := 1;
    FOREACH hop IN ARRAY items(wanted.path) LOOP
      step := follow(relations[at], hop);
      IF NOT paths[at] || step.plain = ANY (paths) THEN
        paths := paths || (paths[at] || step.plain);
        relations := relations || step.there;
        joins := format('%s LEFT JOIN %s j%s ON %s', joins, step.there::regclass, cardinality(paths), CASE WHEN step.backwards
          THEN join_condition(step.link, 'j' || cardinality(paths), 'j' || at)
          ELSE join_condition(step.link, 'j' || at, 'j' || cardinality(paths)) END);
      END IF;
      at := array_position(paths, paths[at] || step.plain);
    END LOOP;
    f := find_field(fields_of(relations[at], format('j%s.', at)), wanted."column");
    f.name := coalesce(wanted."as", f.name);
    f.required := false;
    f.key_position := NULL;
    fields := fields || f;
    columns := columns || jsonb_build_object('as', f.name, 'path', paths[at], 'column', f.id);
  END LOOP;
  IF cardinality(fields) = 0 OR cardinality(paths) > 50 THEN
    PERFORM refuse('An exploration needs a column, and can join at most 50 tables.');
  END IF;
  rows := with_distinct_names(derived(base, fields, joins));
  rows.condition := condition(rows.fields, definition.filter);
  IF cardinality(items(definition.group_by) || items(definition.summaries)) > 0 THEN
    rows := with_distinct_names(summarize(rows, definition.group_by, definition.summaries));
    rows.condition := condition(rows.fields, definition."having");
  ELSIF definition."having" IS NOT NULL THEN
    PERFORM refuse('"having" filters summaries, and there are none. Use "filter".');
  END IF;
  RETURN ROW(rows, given || jsonb_build_object('table', base::bigint, 'columns', columns), relations);
END $$;

CREATE FUNCTION with_distinct_names(rows source) RETURNS source LANGUAGE plpgsql AS $$
BEGIN
  PERFORM identifier(name) FROM unnest(rows.fields);
  PERFORM refuse('Two columns are named %s. Give one another name with "as".', shown(name))
  FROM unnest(rows.fields) GROUP BY name HAVING count(*) > 1;
  RETURN rows;
END $$;

CREATE FUNCTION run_exploration(definition jsonb, options jsonb, epoch text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  rows source;
BEGIN
  PERFORM require_epoch(epoch);
  rows := (explore(definition)).rows;
  rows.condition := rows.condition || ' AND ' || condition(rows.fields, options -> 'filter');
  RETURN page(rows, jsonb_build_object('sort', definition -> 'sort') || options);
END $$;

-- Proves that the caller can run it now, and returns it in the form to keep.
CREATE FUNCTION check_exploration(definition jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  checked exploration := explore(definition);
  rows source := checked.rows;
BEGIN
  PERFORM run(rows.relation, format('SELECT FROM %s WHERE %s %s LIMIT 0',
    rows.sql, rows.condition, order_by(order_of(rows.fields, definition -> 'sort'))));
  RETURN json_build_object('definition', checked.definition,
    'tables', (SELECT json_agg(pin(relation)) FROM (SELECT DISTINCT unnest(checked.relations)) r (relation)));
END $$;

-- The rows behind a link: those of a table, or of an exploration.
CREATE FUNCTION open_share("table" jsonb, definition jsonb, epoch text) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  PERFORM require_epoch(epoch);
  IF definition IS NULL THEN
    RETURN export(source_of(find_table("table")), NULL);
  END IF;
  RETURN export((explore(definition)).rows, definition -> 'sort');
END $$;
