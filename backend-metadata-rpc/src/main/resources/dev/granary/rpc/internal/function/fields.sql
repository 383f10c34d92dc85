-- Columns as queries see them, and their values as JSON.

CREATE TYPE field AS (
  id integer,
  name text,
  -- One of Granary's ten types; or native, another type with an order; or opaque, used as its text form.
  kind text,
  -- The SQL for its value.
  cell text,
  type oid,
  required boolean,
  key_position integer,
  readable boolean
);

CREATE FUNCTION base_type(type oid) RETURNS oid LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN coalesce((SELECT base_type(typbasetype) FROM pg_type WHERE oid = type AND typtype = 'd'), type);
END $$;

CREATE FUNCTION kind_of(type oid, collation_id oid) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
  kind text := CASE type::regtype
    WHEN 'text'::regtype THEN 'text' WHEN 'varchar'::regtype THEN 'text'
    WHEN 'int8'::regtype THEN 'long' WHEN 'int4'::regtype THEN 'long' WHEN 'int2'::regtype THEN 'long'
    WHEN 'float8'::regtype THEN 'double' WHEN 'numeric'::regtype THEN 'decimal' WHEN 'bool'::regtype THEN 'boolean'
    WHEN 'date'::regtype THEN 'date' WHEN 'timestamptz'::regtype THEN 'timestamp' WHEN 'uuid'::regtype THEN 'uuid'
    WHEN 'bytea'::regtype THEN 'bytes' WHEN 'jsonb'::regtype THEN 'json'
  END;
  default_collation CONSTANT oid := 100;
  c_collation CONSTANT oid := 950;
BEGIN
  IF kind IS NOT NULL AND collation_id IN (0, default_collation, c_collation) THEN
    RETURN kind;
  ELSIF kind IS NOT NULL THEN
    RETURN (SELECT CASE WHEN collisdeterministic THEN kind ELSE 'opaque' END FROM pg_collation WHERE oid = collation_id);
  ELSIF type = 'json'::regtype THEN
    RETURN 'json';
  END IF;
  RETURN (
    SELECT CASE
      WHEN typtype = 'd' THEN kind_of(typbasetype, collation_id)
      WHEN NOT has_schema_privilege(typnamespace, 'USAGE') THEN 'opaque'
      WHEN typtype IN ('e', 'r', 'm') OR EXISTS (
        SELECT FROM pg_opclass o JOIN pg_am m ON m.oid = o.opcmethod
        WHERE m.amname = 'btree' AND o.opcdefault AND o.opcintype = type) THEN 'native'
      ELSE 'opaque'
    END
    FROM pg_type WHERE oid = type);
END $$;

CREATE FUNCTION fields_of(relation oid, prefix text DEFAULT 't.')
RETURNS field[] LANGUAGE plpgsql STABLE AS $$
DECLARE
  key smallint[] := (SELECT conkey FROM pg_constraint WHERE conrelid = relation AND contype = 'p');
BEGIN
  RETURN ARRAY(
    SELECT ROW(attnum, attname, kind_of(atttypid, attcollation), prefix || quote_ident(attname), atttypid,
               attnotnull, array_position(key, attnum), has_column_privilege(relation, attnum, 'SELECT'))::field
    FROM pg_attribute WHERE attrelid = relation AND attnum > 0 AND NOT attisdropped
    ORDER BY attnum);
END $$;

-- A column by id or name.
CREATE FUNCTION find_field(fields field[], given jsonb, to_read boolean DEFAULT true) RETURNS field LANGUAGE plpgsql AS $$
DECLARE
  f field;
  by_id boolean := jsonb_typeof(given) = 'number';
  wanted text := given #>> '{}';
BEGIN
  IF NOT coalesce(jsonb_typeof(given) IN ('number', 'string'), false) THEN
    PERFORM refuse('Give a column by its id or name.');
  END IF;
  FOREACH f IN ARRAY fields LOOP
    IF wanted = (CASE WHEN by_id THEN f.id::text ELSE f.name END) THEN
      IF to_read AND NOT f.readable THEN
        PERFORM fail('42501', 'The role %s may not read the column %s.', shown(current_user), shown(f.name));
      END IF;
      RETURN f;
    END IF;
  END LOOP;
  PERFORM fail('42703', 'There is no column %s.', given::text);
END $$;

CREATE FUNCTION find_fields(fields field[], given jsonb, to_read boolean DEFAULT true) RETURNS field[] LANGUAGE plpgsql AS $$
DECLARE
  chosen field[] := '{}';
  ids integer[] := '{}';
  f field;
  item jsonb;
BEGIN
  FOREACH item IN ARRAY items(given) LOOP
    f := find_field(fields, item, to_read);
    IF f.id = ANY (ids) THEN
      PERFORM refuse('The column %s is named twice.', shown(f.name));
    END IF;
    ids := ids || f.id;
    chosen := chosen || f;
  END LOOP;
  RETURN chosen;
END $$;

CREATE FUNCTION key_of(fields field[]) RETURNS field[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  key field[] := '{}';
  f field;
BEGIN
  -- Here and below, a loop costs less than a query.
  FOREACH f IN ARRAY coalesce(fields, '{}') LOOP
    IF f.key_position IS NOT NULL THEN
      key := key || f;
    END IF;
  END LOOP;
  IF cardinality(key) > 1 THEN
    RETURN ARRAY(SELECT part FROM unnest(key) part ORDER BY part.key_position);
  END IF;
  RETURN key;
END $$;

CREATE FUNCTION readable(fields field[]) RETURNS field[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  f field;
BEGIN
  FOREACH f IN ARRAY coalesce(fields, '{}') LOOP
    IF f.readable IS NOT TRUE THEN
      RETURN ARRAY(SELECT other FROM unnest(fields) other WHERE other.readable);
    END IF;
  END LOOP;
  RETURN coalesce(fields, '{}');
END $$;

CREATE FUNCTION names_of(fields field[]) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  RETURN (SELECT string_agg(quote_ident(name), ', ') FROM unnest(fields));
END $$;

-- Unlike a cast, this is what the type's output function writes.
CREATE FUNCTION text_form(cell text) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  RETURN format('(CASE WHEN pg_catalog.num_nulls(%1$s) = 0 THEN pg_catalog.concat(%1$s) END COLLATE pg_catalog."C")', cell);
END $$;

-- What a column is sorted and compared by. Text goes by code point.
CREATE FUNCTION comparable(f field) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN CASE
    WHEN f.kind = 'text' THEN format('(%s COLLATE pg_catalog."C")', f.cell)
    WHEN f.kind IN ('opaque', 'json') THEN text_form(f.cell)
    WHEN f.kind = 'native' THEN format('%s::%s', f.cell, format_type(base_type(f.type), -1))
    ELSE f.cell
  END;
END $$;

-- The SQL for a column's value in JSON, where decimals and long integers are strings.
CREATE FUNCTION output(f field) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN CASE
    WHEN f.kind = 'long' AND f.type NOT IN ('int4'::regtype, 'int2'::regtype) THEN format(
      'CASE WHEN %1$s::int8 BETWEEN -9007199254740992 AND 9007199254740992 THEN pg_catalog.to_json(%1$s) ELSE pg_catalog.to_json(%1$s::text) END',
      f.cell)
    WHEN f.kind = 'decimal' THEN f.cell || '::text'
    WHEN f.kind = 'timestamp' THEN format(
      $sql$pg_catalog.replace(pg_catalog.btrim(pg_catalog.to_json(%s)::text, '"'), '+00:00', 'Z')$sql$, f.cell)
    WHEN f.kind = 'bytes' THEN format($sql$pg_catalog.replace(pg_catalog.encode(%s, 'base64'), E'\n', '')$sql$, f.cell)
    WHEN f.kind NOT IN ('native', 'opaque') OR f.type IN ('float4'::regtype, 'timestamp'::regtype) THEN f.cell
    ELSE text_form(f.cell)
  END;
END $$;

CREATE FUNCTION outputs(fields field[]) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
  parts text[] := '{}';
  f field;
BEGIN
  FOREACH f IN ARRAY coalesce(fields, '{}') LOOP
    parts := parts || format('%s AS %I', output(f), f.name);
  END LOOP;
  RETURN array_to_string(parts, ', ');
END $$;

-- A JSON value as a literal without a type, which an assignment then checks against the column's length.
-- With `as_text`, JSON comes as a string, so that its null differs from SQL's.
CREATE FUNCTION literal(f field, value jsonb, as_text boolean DEFAULT false) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF value IS NULL OR value = 'null' THEN
    RETURN 'NULL';
  ELSIF f.kind = 'json' AND NOT as_text THEN
    RETURN quote_literal(value::text);
  ELSIF jsonb_typeof(value) IN ('object', 'array') THEN
    PERFORM refuse('Give a value of the column %s as a string, number or boolean, not as a JSON %s.', shown(f.name), jsonb_typeof(value));
  END IF;
  RETURN quote_literal(CASE f.kind WHEN 'bytes' THEN decode(value #>> '{}', 'base64')::text ELSE value #>> '{}' END);
END $$;

-- The SQL that reads a column's value from an expression of type text. It casts to no length or
-- domain, as a cast would cut what an assignment refuses.
CREATE FUNCTION from_text(f field, expression text) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN CASE f.kind
    WHEN 'bytes' THEN format($sql$pg_catalog.decode(%s, 'base64')$sql$, expression)
    ELSE format('(%s)::%s', expression, format_type(base_type(f.type), -1))
  END;
END $$;
