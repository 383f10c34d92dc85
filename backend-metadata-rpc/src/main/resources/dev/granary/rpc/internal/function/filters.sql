-- Filters and orders. A filter is true or false: a comparison with null is false, and "not" is its complement.

CREATE FUNCTION operand(f field, value jsonb) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF f.kind = 'json' THEN
    f.kind := 'opaque';
  END IF;
  RETURN literal(f, value) || '::' || CASE
    WHEN f.kind IN ('text', 'opaque') THEN 'text'
    WHEN f.kind = 'long' THEN 'int8'
    ELSE format_type(base_type(f.type), -1)
  END;
END $$;

-- The left side and operator of a comparison. An extension's type has its operators in its own schema.
CREATE FUNCTION comparison(f field, sign text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  home text;
BEGIN
  IF f.kind = 'native' THEN
    home := (SELECT typnamespace::regnamespace FROM pg_type WHERE oid = base_type(f.type) AND typtype = 'b');
  END IF;
  -- Equal text is equal in every deterministic collation, and the column's own is the one that is indexed.
  RETURN format('%s OPERATOR(%s.%s)',
    CASE WHEN f.kind = 'text' AND sign = '=' THEN f.cell ELSE comparable(f) END, coalesce(home, 'pg_catalog'), sign);
END $$;

CREATE FUNCTION compare(f field, sign text, value jsonb) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF value = 'null' AND sign = '=' THEN
    RETURN format('(%s IS NULL)', CASE f.kind WHEN 'opaque' THEN text_form(f.cell) ELSE f.cell END);
  END IF;
  RETURN format('(%s %s)', comparison(f, sign), operand(f, value));
END $$;

CREATE FUNCTION test(f field, op text, value jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  sign text := CASE op WHEN 'eq' THEN '=' WHEN 'lt' THEN '<' WHEN 'le' THEN '<=' WHEN 'gt' THEN '>' WHEN 'ge' THEN '>=' END;
BEGIN
  IF op IN ('is_null', 'not_null') THEN
    IF value IS NOT NULL THEN
      PERFORM refuse('The operator %s takes no value.', op);
    END IF;
    RETURN CASE op WHEN 'not_null' THEN 'NOT ' ELSE '' END || compare(f, '=', 'null');
  ELSIF value IS NULL OR (value = 'null' AND op NOT IN ('eq', 'ne')) THEN
    PERFORM refuse('The filter on the column %s needs a value.', shown(f.name));
  ELSIF sign IS NOT NULL THEN
    RETURN compare(f, sign, value);
  ELSIF op = 'ne' THEN
    RETURN format('(%s IS NOT TRUE)', compare(f, '=', value));
  ELSIF op = 'in' THEN
    RETURN format('(%s OR %s)',
      coalesce(comparison(f, '=') || ' ANY (ARRAY['
        || (SELECT string_agg(operand(f, item), ', ') FROM unnest(items(value)) item WHERE item <> 'null') || '])', 'false'),
      CASE WHEN value @> '[null]' THEN compare(f, '=', 'null') ELSE 'false' END);
  END IF;
  op := choice('operator', op, 'eq', 'ne', 'lt', 'le', 'gt', 'ge', 'in', 'is_null', 'not_null',
               'starts_with', 'ends_with', 'contains', 'contains_any_case');
  IF op NOT IN ('starts_with', 'ends_with', 'contains', 'contains_any_case') THEN
    RETURN test(f, op, value);
  ELSIF f.kind <> 'text' THEN
    f.kind := 'opaque';
  END IF;
  RETURN format(CASE op
      WHEN 'starts_with' THEN 'pg_catalog.starts_with(%1$s, %2$s)'
      WHEN 'ends_with' THEN '(pg_catalog.right(%1$s, pg_catalog.length(%2$s)) = %2$s)'
      WHEN 'contains' THEN '(pg_catalog.strpos(%1$s, %2$s) > 0)'
      ELSE '(pg_catalog.strpos(pg_catalog.lower(%1$s COLLATE "default"), pg_catalog.lower(%2$s)) > 0)'
    END, comparable(f), operand(f, value));
END $$;

CREATE FUNCTION condition(fields field[], filter jsonb) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF filter IS NULL THEN
    RETURN 'true';
  ELSIF jsonb_typeof(filter) <> 'object' THEN
    NULL;
  ELSIF filter ?& '{column,op}' AND filter - '{column,op,value}'::text[] = '{}' THEN
    RETURN test(find_field(fields, filter -> 'column'), filter ->> 'op', filter -> 'value');
  ELSIF filter ? 'not' AND filter - 'not' = '{}' THEN
    RETURN format('((%s) IS NOT TRUE)', condition(fields, filter -> 'not'));
  ELSIF jsonb_typeof(filter -> 'and') = 'array' AND filter - 'and' = '{}' THEN
    RETURN coalesce('(' || (SELECT string_agg(condition(fields, part), ' AND ') FROM jsonb_array_elements(filter -> 'and') part) || ')', 'true');
  ELSIF jsonb_typeof(filter -> 'or') = 'array' AND filter - 'or' = '{}' THEN
    RETURN coalesce('(' || (SELECT string_agg(condition(fields, part), ' OR ') FROM jsonb_array_elements(filter -> 'or') part) || ')', 'false');
  END IF;
  RETURN refuse('A filter is {"column", "op", "value"}, {"and": [filters]}, {"or": [filters]} or {"not": filter}.');
END $$;

CREATE TYPE ordering AS (field field, descending boolean);

-- Each term is a column, or a sort_term.
CREATE FUNCTION order_of(fields field[], sort jsonb) RETURNS ordering[] LANGUAGE plpgsql AS $$
DECLARE
  terms ordering[] := '{}';
  term sort_term;
  item jsonb;
BEGIN
  FOREACH item IN ARRAY items(sort) LOOP
    IF jsonb_typeof(item) = 'object' THEN
      term := parse(NULL::sort_term, item, '{column}');
    ELSE
      term := ROW(item, false);
    END IF;
    terms := terms || ROW(find_field(fields, term."column"), coalesce(term.descending, false))::ordering;
  END LOOP;
  RETURN terms;
END $$;

-- Makes an order complete, by the key if the caller can read one, and else by every column.
CREATE FUNCTION with_tie_break(terms ordering[], fields field[], OUT complete ordering[], OUT by_key boolean) LANGUAGE plpgsql AS $$
DECLARE
  key field[] := key_of(fields);
  f field;
  used integer[] := '{}';
  term ordering;
BEGIN
  by_key := cardinality(key) > 0;
  FOREACH f IN ARRAY key LOOP
    by_key := by_key AND f.readable;
  END LOOP;
  FOREACH term IN ARRAY terms LOOP
    used := used || (term.field).id;
  END LOOP;
  complete := terms;
  FOREACH f IN ARRAY (CASE WHEN by_key THEN key ELSE readable(fields) END) LOOP
    IF f.id <> ALL (used) THEN
      complete := complete || ROW(f, false)::ordering;
    END IF;
  END LOOP;
END $$;

CREATE FUNCTION order_by(terms ordering[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  parts text[];
  term ordering;
BEGIN
  FOREACH term IN ARRAY terms LOOP
    parts := parts || (comparable(term.field) || CASE WHEN term.descending THEN ' DESC' ELSE '' END
      || CASE WHEN (term.field).required THEN '' ELSE ' NULLS LAST' END);
  END LOOP;
  RETURN coalesce(' ORDER BY ' || array_to_string(parts, ', '), '');
END $$;

-- The condition for the rows that come after one whose sort columns have these values.
CREATE FUNCTION after_row(terms ordering[], cells jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  rest text := 'false';
  f field;
  value jsonb;
  sign text;
BEGIN
  FOR place IN REVERSE cardinality(terms) .. 1 LOOP
    f := terms[place].field;
    value := cells -> (place - 1);
    sign := CASE WHEN terms[place].descending THEN '<' ELSE '>' END;
    rest := CASE
      WHEN value = 'null' THEN format('(%s AND %s)', compare(f, '=', value), rest)
      -- The first comparison is one that an index can serve.
      WHEN f.required THEN format('(%s AND (%s OR %s))', compare(f, sign || '=', value), compare(f, sign, value), rest)
      ELSE format('(%s OR %s OR (%s AND %s))', compare(f, sign, value), compare(f, '=', 'null'), compare(f, '=', value), rest)
    END;
  END LOOP;
  RETURN rest;
END $$;
