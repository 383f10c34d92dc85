-- The shapes of the JSON that the functions take, and the checks on it.
--
-- Installation gives every function of this schema the search path pg_catalog, _granary, pg_temp.
-- None is SECURITY DEFINER. Given text enters a statement only through format's %I and %L.

CREATE DOMAIN list AS jsonb;

CREATE TYPE table_name AS (schema jsonb, name text);

CREATE TYPE type_options AS (length integer, precision integer, scale integer);

CREATE TYPE column_definition AS (
  name text,
  type text,
  type_options jsonb,
  collation_name text,
  nullable boolean,
  primary_key boolean,
  "default" jsonb,
  generate text,
  sequence_name text,
  fill jsonb,
  description text
);

CREATE TYPE column_patch AS (
  name text,
  type text,
  type_options jsonb,
  nullable boolean,
  "default" jsonb,
  generate text,
  description text
);

CREATE TYPE constraint_definition AS (
  type text,
  name text,
  columns list,
  referent_table jsonb,
  referent_columns list,
  on_delete text,
  on_update text,
  deferred boolean,
  filter jsonb
);

-- A change to a schema or a table.
CREATE TYPE object_patch AS (name text, description text);

CREATE TYPE sort_term AS ("column" jsonb, descending boolean);

CREATE TYPE summary AS ("as" text, function text, "column" jsonb);

CREATE TYPE path_step AS ("table" jsonb, by list, "to" jsonb);

CREATE TYPE exploration_column AS ("as" text, path list, "column" jsonb);

CREATE TYPE exploration_definition AS (
  "table" jsonb,
  columns list,
  filter jsonb,
  group_by list,
  summaries list,
  "having" jsonb,
  sort list
);

CREATE TYPE grant_target AS (schema jsonb, "table" jsonb, columns list);

-- The data type marks the message as one that quotes names, never rows.
CREATE FUNCTION fail(state text, message text, first text DEFAULT '', second text DEFAULT '')
RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  RAISE USING ERRCODE = state, DATATYPE = '_granary', MESSAGE = format(message, left(first, 200), left(second, 200));
END $$;

CREATE FUNCTION refuse(message text, first text DEFAULT '', second text DEFAULT '')
RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  RETURN fail('22023', message, first, second);
END $$;

CREATE FUNCTION shown(name text) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  RETURN to_json(left(name, 100))::text;
END $$;

-- Reads an object as the composite type of the template, refusing unknown, mistyped and missing members.
CREATE FUNCTION parse(template anyelement, given jsonb, required text[] DEFAULT '{}')
RETURNS anyelement LANGUAGE plpgsql AS $$
DECLARE
  what text := replace(pg_typeof(template)::text, '_', ' ');
  shape oid := (SELECT typrelid FROM pg_type WHERE oid = pg_typeof(template));
  member record;
BEGIN
  IF jsonb_typeof(given) IS DISTINCT FROM 'object' THEN
    PERFORM refuse('Give the %s as an object.', what);
  END IF;
  FOR member IN
    SELECT key, jsonb_typeof(value) AS found, a.attname IS NULL AS unknown,
           CASE a.atttypid::regtype
             WHEN 'text'::regtype THEN 'string' WHEN 'boolean'::regtype THEN 'boolean'
             WHEN 'integer'::regtype THEN 'number' WHEN 'list'::regtype THEN 'array'
           END AS expected
    FROM jsonb_each(given)
    LEFT JOIN pg_attribute a ON a.attrelid = shape AND a.attname::text = key
  LOOP
    IF member.unknown THEN
      PERFORM refuse('The ' || what || ' has no member %s. Its members are %s.', shown(member.key),
        (SELECT string_agg(attname, ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = shape));
    ELSIF member.found NOT IN (member.expected, 'null') THEN
      PERFORM refuse('Give %s of the ' || what || ' as a JSON %s.', shown(member.key), member.expected);
    END IF;
  END LOOP;
  PERFORM refuse('The %s needs the member %s.', what, shown(name))
  FROM unnest(required) name WHERE coalesce(given -> name, 'null') = 'null';
  RETURN jsonb_populate_record(template, given);
END $$;

-- The items of a list that may be absent.
CREATE FUNCTION items(given jsonb) RETURNS jsonb[] LANGUAGE plpgsql AS $$
BEGIN
  IF given IS NULL OR given = 'null' THEN
    RETURN '{}';
  ELSIF jsonb_typeof(given) <> 'array' THEN
    PERFORM refuse('Expected a JSON array, not a JSON %s.', jsonb_typeof(given));
  END IF;
  RETURN ARRAY(SELECT jsonb_array_elements(given));
END $$;

-- Quotes a name. PostgreSQL would shorten a long one without an error.
CREATE FUNCTION identifier(name text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF coalesce(octet_length(name), 0) NOT BETWEEN 1 AND 63 THEN
    PERFORM refuse('The name %s must have 1 to 63 bytes in UTF-8.', coalesce(shown(name), 'null'));
  END IF;
  RETURN quote_ident(name);
END $$;

-- Returns one of some fixed words, so that it can stand in a statement.
CREATE FUNCTION choice(what text, given text, VARIADIC words text[]) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF NOT coalesce(lower(given) = ANY (words), false) THEN
    PERFORM refuse('%s is no ' || what || '. Give one of: %s.', coalesce(shown(given), 'null'), array_to_string(words, ', '));
  END IF;
  RETURN lower(given);
END $$;
