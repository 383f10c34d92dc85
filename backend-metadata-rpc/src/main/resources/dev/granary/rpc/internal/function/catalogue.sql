-- What the catalogue says. It shows what the caller has some right on, as information_schema does.

-- Changes when oids may have come to mean other things: in another cluster or database, or after a restore.
CREATE FUNCTION epoch() RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
  cluster bigint;
BEGIN
  IF has_function_privilege('pg_control_system()', 'EXECUTE') THEN
    cluster := (pg_control_system()).system_identifier;
  END IF;
  RETURN concat_ws(':', cluster, (SELECT oid FROM pg_database WHERE datname = current_database()), 'anchor'::regclass::oid);
END $$;

-- A comment without its last line of annotations.
CREATE FUNCTION description_in(comment text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
  RETURN nullif(regexp_replace(comment, '\n@granary \{[^\n]*\}$', ''), '');
END $$;

CREATE FUNCTION with_description(comment text, description text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT nullif(concat(description, substring(comment FROM '\n@granary \{[^\n]*\}$')), '')
$$;

-- The numbers in a type's modifier, read from the way that PostgreSQL spells the type.
CREATE FUNCTION options_of(type oid, modifier integer) RETURNS json LANGUAGE plpgsql STABLE AS $$
DECLARE
  spelled text := format_type(type, modifier);
  inside text := split_part(split_part(spelled, '(', -1), ')', 1);
BEGIN
  RETURN CASE
    WHEN starts_with(spelled, 'interval') THEN json_strip_nulls(json_build_object(
      'precision', substring(spelled FROM '\((\d+)\)')::integer, 'fields', substring(spelled FROM '^interval ([a-z ]+)')))
    WHEN starts_with(spelled, 'numeric(') THEN json_build_object(
      'precision', split_part(inside, ',', 1)::integer, 'scale', split_part(inside, ',', 2)::integer)
    WHEN starts_with(spelled, 'character') OR starts_with(spelled, 'bit') THEN json_build_object('length', inside::integer)
    WHEN starts_with(spelled, 'time') THEN json_build_object('precision', inside::integer)
    ELSE json_build_object('modifier', inside)
  END;
END $$;

CREATE FUNCTION domain_forbids_null(type oid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT typnotnull OR (typtype = 'd' AND domain_forbids_null(typbasetype)) FROM pg_type WHERE oid = type);
END $$;

-- The columns of some tables, in one pass. Members that start with an underscore are for the service, which removes them.
CREATE FUNCTION columns_of(relations oid[]) RETURNS TABLE (relation oid, columns json) LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN QUERY
  WITH spelled AS MATERIALIZED (
    SELECT atttypid, atttypmod, format_type(atttypid, NULL) AS type, domain_forbids_null(atttypid) AS forbids_null,
      CASE WHEN atttypmod >= 0 THEN options_of(atttypid, atttypmod) END AS options
    FROM (SELECT DISTINCT atttypid, atttypmod FROM pg_attribute WHERE attrelid = ANY (relations) AND attnum > 0 AND NOT attisdropped) used)
  SELECT attrelid, json_agg(c.* ORDER BY attnum)
  FROM (SELECT oid AS attrelid, pg_has_role(relowner, 'USAGE') OR has_table_privilege(oid, 'SELECT') AS readable,
          coalesce((SELECT conkey FROM pg_constraint WHERE conrelid = pg_class.oid AND contype = 'p'), '{}') AS key,
          EXISTS (SELECT FROM pg_description d WHERE (d.objoid, d.classoid) = (pg_class.oid, pg_class.tableoid) AND d.objsubid > 0) AS described
        FROM pg_class WHERE oid = ANY (relations) OFFSET 0) t
  JOIN pg_attribute USING (attrelid)
  JOIN spelled USING (atttypid, atttypmod),
  LATERAL (
    SELECT attnum AS id, attname AS name, spelled.type, spelled.options AS type_options,
      NOT (attnotnull OR spelled.forbids_null) AS nullable,
      attnum = ANY (t.key) AS primary_key,
      CASE WHEN atthasdef THEN (
        SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = attrelid AND adnum = attnum) END AS "default",
      CASE WHEN attidentity <> '' THEN 'identity' WHEN attgenerated <> '' THEN 'expression' END AS generated,
      CASE WHEN t.described THEN description_in(col_description(attrelid, attnum)) END AS description,
      t.readable OR has_column_privilege(attrelid, attnum, 'SELECT') AS _readable) c
  WHERE attnum > 0 AND NOT attisdropped AND (t.readable OR has_column_privilege(attrelid, attnum, 'SELECT, INSERT, UPDATE, REFERENCES'))
  GROUP BY attrelid;
END $$;

-- Whether dropping it alone would be refused. Its own constraints, rules and policies don't count.
CREATE FUNCTION has_dependents(relation oid, row_type oid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN EXISTS (
    SELECT FROM pg_depend d
    WHERE d.deptype = 'n' AND (d.refclassid, d.refobjid) = ('pg_class'::regclass, relation)
      AND NOT EXISTS (
        SELECT FROM pg_depend own
        WHERE (own.classid, own.objid, own.refclassid, own.refobjid) = (d.classid, d.objid, d.refclassid, d.refobjid)
          AND own.deptype <> 'n')
  ) OR EXISTS (SELECT FROM pg_depend WHERE deptype = 'n' AND (refclassid, refobjid) = ('pg_type'::regclass, row_type));
END $$;

CREATE FUNCTION describe_tables(relations oid[], detailed boolean) RETURNS json LANGUAGE plpgsql STABLE AS $$
DECLARE
  epoch text := epoch();
BEGIN
  RETURN (
    SELECT coalesce(json_agg(CASE WHEN detailed THEN to_json(whole) ELSE to_json(short) END ORDER BY c.relname), '[]')
    FROM (SELECT *, pg_has_role(relowner, 'USAGE') AS owned FROM pg_class WHERE oid = ANY (relations) OFFSET 0) c
    LEFT JOIN columns_of(CASE WHEN detailed THEN relations END) listed ON listed.relation = c.oid,
    LATERAL (
      SELECT c.oid::bigint, c.relname AS name, c.relnamespace::bigint AS schema,
        CASE c.relkind WHEN 'r' THEN 'table' WHEN 'p' THEN 'partitioned_table' WHEN 'v' THEN 'view'
          WHEN 'm' THEN 'materialized_view' ELSE 'foreign_table' END AS kind,
        description_in((SELECT description FROM pg_description
                        WHERE (objoid, classoid, objsubid) = (c.oid, 'pg_class'::regclass, 0))) AS description,
        epoch AS _epoch, (SELECT nspname FROM pg_namespace WHERE oid = c.relnamespace) AS _schema, c.owned AS _owned,
        c.owned OR has_any_column_privilege(c.oid, 'SELECT') AS _readable) short,
    LATERAL (
      SELECT short.*, pg_get_userbyid(c.relowner) AS owner,
        CASE WHEN c.relispartition THEN (SELECT inhparent::bigint FROM pg_inherits WHERE inhrelid = c.oid) END AS partition_of,
        ARRAY(SELECT privilege FROM unnest('{select,insert,update,delete}'::text[]) privilege
              WHERE has_table_privilege(c.oid, privilege)) AS privileges,
        has_dependents(c.oid, c.reltype),
        json_build_object('columns', preview_columns(c.oid)) AS preview_settings,
        coalesce(listed.columns, '[]') AS columns) whole);
END $$;

CREATE FUNCTION describe_table(relation oid) RETURNS json LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN describe_tables(ARRAY[relation], true) -> 0;
END $$;

CREATE FUNCTION tables_in(schema oid) RETURNS oid[] LANGUAGE sql STABLE AS $$
  SELECT ARRAY(
    SELECT oid FROM pg_class
    WHERE CASE WHEN relnamespace = schema AND relkind IN ('r', 'p', 'v', 'm', 'f') THEN may_see(oid) END)
$$;

CREATE FUNCTION get_schema_table_details(schema jsonb) RETURNS json LANGUAGE sql AS $$
  SELECT describe_tables(tables_in(find_schema(schema)), true)
$$;

CREATE FUNCTION get_tables(schema jsonb) RETURNS json LANGUAGE sql AS $$
  SELECT describe_tables(tables_in(find_schema(schema)), false)
$$;

CREATE FUNCTION get_table("table" jsonb) RETURNS json LANGUAGE sql AS $$
  SELECT describe_table(find_table("table"))
$$;

CREATE FUNCTION describe_schema(schema oid) RETURNS json LANGUAGE sql STABLE AS $$
  SELECT json_build_object('oid', oid::bigint, 'name', nspname, 'description', obj_description(oid, 'pg_namespace'),
    'owner', pg_get_userbyid(nspowner), 'may_create', has_schema_privilege(oid, 'CREATE'))
  FROM pg_namespace WHERE oid = schema
$$;

CREATE FUNCTION list_schemas() RETURNS json LANGUAGE sql AS $$
  SELECT admit();
  SELECT coalesce(json_agg(describe_schema(oid) ORDER BY nspname), '[]')
  FROM pg_namespace WHERE NOT is_internal(nspname) AND has_schema_privilege(oid, 'USAGE')
$$;

CREATE FUNCTION action_name(code "char") RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE code WHEN 'a' THEN 'no action' WHEN 'r' THEN 'restrict' WHEN 'c' THEN 'cascade'
    WHEN 'n' THEN 'set null' WHEN 'd' THEN 'set default' END
$$;

-- Constraints, and the indexes that belong to none.
CREATE FUNCTION constraints_of(relation oid) RETURNS json LANGUAGE sql STABLE AS $$
  SELECT coalesce(json_agg(c ORDER BY c.name), '[]') FROM (
    SELECT k.oid::bigint, conname AS name,
      CASE contype WHEN 'p' THEN 'primary_key' WHEN 'u' THEN 'unique' WHEN 'f' THEN 'foreign_key'
        WHEN 'c' THEN 'check' ELSE 'exclusion' END AS type,
      coalesce(conkey, '{}') AS columns, nullif(confrelid, 0)::bigint AS referent_table, confkey AS referent_columns,
      action_name(confdeltype) AS on_delete, action_name(confupdtype) AS on_update, condeferred AS deferred,
      pg_get_constraintdef(k.oid) AS definition
    FROM (SELECT * FROM foreign_keys(relation)
          UNION ALL SELECT * FROM pg_constraint WHERE conrelid = relation AND contype IN ('p', 'u', 'c', 'x')) k
    UNION ALL
    SELECT indexrelid::bigint, name_of(indexrelid), CASE WHEN indisunique THEN 'unique_index' ELSE 'index' END,
      (indkey::smallint[])[0:indnkeyatts - 1], NULL, NULL, NULL, NULL, false, pg_get_indexdef(indexrelid)
    FROM pg_index
    WHERE indrelid = relation
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = relation AND conindid = indexrelid AND contype <> 'f')) c
$$;

CREATE FUNCTION list_constraints("table" jsonb) RETURNS json LANGUAGE sql AS $$
  SELECT constraints_of(find_table("table"))
$$;
