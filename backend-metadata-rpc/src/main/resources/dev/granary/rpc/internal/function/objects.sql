-- Finding schemas and tables, and running statements on them.

-- A pooled connection outlives the login that opened it.
CREATE FUNCTION admit() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF NOT has_database_privilege(current_database(), 'CONNECT')
      OR NOT (SELECT rolcanlogin FROM pg_roles WHERE rolname = session_user) THEN
    PERFORM fail('42501', 'The role %s may no longer connect to this database.', shown(session_user));
  END IF;
END $$;

CREATE FUNCTION is_internal(schema name) RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  RETURN starts_with(schema, 'pg_') OR starts_with(schema, '_granary') OR schema = 'information_schema';
END $$;

CREATE FUNCTION as_oid(given jsonb) RETURNS oid LANGUAGE plpgsql AS $$
BEGIN
  RETURN CASE WHEN given::numeric BETWEEN 1 AND 4294967295 AND given::numeric % 1 = 0 THEN given::numeric::bigint::oid END;
END $$;

-- A schema that the caller may use, by oid or name.
CREATE FUNCTION find_schema(given jsonb) RETURNS oid LANGUAGE plpgsql AS $$
DECLARE
  schema record;
  wanted oid := CASE WHEN jsonb_typeof(given) = 'number' THEN as_oid(given) END;
BEGIN
  PERFORM admit();
  IF jsonb_typeof(given) = 'number' THEN
    SELECT oid, nspname INTO schema FROM pg_namespace WHERE oid = wanted;
  ELSIF jsonb_typeof(given) = 'string' THEN
    SELECT oid, nspname INTO schema FROM pg_namespace WHERE nspname = given #>> '{}';
  ELSE
    PERFORM refuse('Give a schema by its oid or name.');
  END IF;
  IF schema.oid IS NULL OR is_internal(schema.nspname) THEN
    PERFORM fail('3F000', 'There is no schema %s.', given::text);
  ELSIF NOT has_schema_privilege(schema.oid, 'USAGE') THEN
    PERFORM fail('42501', 'The role %s may not use the schema %s.', shown(current_user), shown(schema.nspname));
  END IF;
  RETURN schema.oid;
END $$;

-- For use in a statement. A regnamespace would print as a number once another session has dropped the schema.
CREATE FUNCTION schema_name(schema oid) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  RETURN coalesce((SELECT quote_ident(nspname) FROM pg_namespace WHERE oid = schema),
                  fail('3F000', 'There is no schema %s.', schema::text)::text);
END $$;

-- Whether the caller has any right on a table or one of its columns.
CREATE FUNCTION may_see(relation oid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN has_any_column_privilege(relation, 'SELECT, INSERT, UPDATE, REFERENCES')
    OR has_table_privilege(relation, 'DELETE, TRUNCATE, TRIGGER')
    OR (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = relation);
END $$;

-- A table or view that the caller has a right on: by oid, by {schema, name}, or by name in a given schema.
CREATE FUNCTION find_table(given jsonb, home oid DEFAULT NULL) RETURNS oid LANGUAGE plpgsql AS $$
DECLARE
  relation record;
  wanted oid;
  name text := CASE jsonb_typeof(given) WHEN 'object' THEN given ->> 'name' ELSE given #>> '{}' END;
BEGIN
  IF jsonb_typeof(given) = 'number' THEN
    wanted := as_oid(given);
    SELECT oid, relkind, relnamespace INTO relation FROM pg_class WHERE oid = wanted;
    IF FOUND THEN
      PERFORM find_schema(to_jsonb(relation.relnamespace::bigint));
    END IF;
  ELSE
    IF jsonb_typeof(given) = 'object' THEN
      IF name IS NULL OR given - 'name' - 'schema' <> '{}' THEN
        PERFORM parse(NULL::table_name, given, '{name}');
      END IF;
      home := find_schema(coalesce(given -> 'schema', to_jsonb(home::bigint)));
    ELSIF jsonb_typeof(given) IS DISTINCT FROM 'string' OR home IS NULL THEN
      PERFORM refuse('Give a table by its oid, or by its schema and name.');
    END IF;
    SELECT oid, relkind, relnamespace INTO relation FROM pg_class WHERE relname = name AND relnamespace = home;
  END IF;
  IF relation.oid IS NULL OR relation.relkind NOT IN ('r', 'p', 'v', 'm', 'f') THEN
    PERFORM fail('42P01', 'There is no table %s.', shown(name));
  ELSIF NOT may_see(relation.oid) THEN
    PERFORM fail('42501', 'The role %s has no right on the table %s.', shown(current_user), shown(name));
  END IF;
  RETURN relation.oid;
END $$;

CREATE FUNCTION schema_of(relation oid) RETURNS oid LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT relnamespace FROM pg_class WHERE oid = relation);
END $$;

CREATE FUNCTION name_of(relation oid) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT relname FROM pg_class WHERE oid = relation);
END $$;

CREATE FUNCTION require_owner(relation oid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF NOT (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = relation) THEN
    PERFORM fail('42501', 'Only the owner of the table %s may do this.', shown(name_of(relation)));
  END IF;
END $$;

-- The words that DDL uses for a relation.
CREATE FUNCTION ddl_name(relation oid) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT CASE relkind WHEN 'v' THEN 'VIEW ' WHEN 'm' THEN 'MATERIALIZED VIEW ' WHEN 'f' THEN 'FOREIGN TABLE ' ELSE 'TABLE ' END
    || oid::regclass
  FROM pg_class WHERE oid = relation
$$;

-- The database's own triggers, policies and views expect the search path that the role has in any other
-- client. So a statement on its rows runs with that path, and names each function and operator in full.
CREATE FUNCTION callers_path(relation oid) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  home text := schema_of(relation)::regnamespace::text;
BEGIN
  SET LOCAL search_path TO DEFAULT;
  RETURN pg_catalog.concat_ws(', ', 'pg_catalog', nullif(pg_catalog.current_setting('search_path'), ''), home);
END $$;

CREATE FUNCTION ask(relation oid, statement text, argument jsonb DEFAULT NULL) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  answer text;
  longest bigint := nullif(current_setting('granary.max_reply', true), '');
BEGIN
  PERFORM set_config('search_path', callers_path(relation), true);
  EXECUTE statement INTO answer USING argument;
  IF pg_catalog.octet_length(answer)::bigint > longest THEN
    PERFORM _granary.fail('54000', 'The reply would be longer than metadata-rpc.max-reply. Ask for fewer rows or columns.');
  END IF;
  RETURN answer;
END $$;

-- Returns how many rows the statement changed.
CREATE FUNCTION run(relation oid, statement text, argument jsonb DEFAULT NULL) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  changed bigint;
BEGIN
  PERFORM set_config('search_path', callers_path(relation), true);
  EXECUTE statement USING argument;
  GET DIAGNOSTICS changed = ROW_COUNT;
  RETURN changed;
END $$;

CREATE FUNCTION open_cursor(relation oid, statement text) RETURNS refcursor LANGUAGE plpgsql AS $$
DECLARE
  portal refcursor;
BEGIN
  PERFORM set_config('search_path', callers_path(relation), true);
  OPEN portal NO SCROLL FOR EXECUTE statement;
  RETURN portal;
END $$;

-- Locks a table against changes of its definition. TRUNCATE and some forms of ALTER TABLE reach into
-- earlier moments, so one that has come since the transaction's moment is a conflict.
CREATE FUNCTION hold(relation oid, qualified text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  changed boolean := to_regclass(qualified) IS DISTINCT FROM relation;
BEGIN
  -- LOCK TABLE would need a right on the whole table.
  IF NOT changed AND has_any_column_privilege(relation, 'SELECT') THEN
    BEGIN
      EXECUTE format('SELECT FROM %s LIMIT 0', qualified);
    EXCEPTION WHEN undefined_table OR invalid_schema_name THEN
      changed := true;
    END;
  END IF;
  IF changed OR (@changed-since(relation, qualified)) > 0 THEN
    PERFORM fail('40001', 'The definition of the table %s changed meanwhile. Try again.', qualified);
  END IF;
END $$;

-- Takes away what default privileges gave to others on a new table or schema.
CREATE FUNCTION make_private(object text, rights aclitem[], owner oid) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  other oid;
BEGIN
  FOR other IN SELECT DISTINCT grantee FROM aclexplode(rights) WHERE grantee <> owner LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s', object, CASE other WHEN 0 THEN 'PUBLIC' ELSE other::regrole::text END);
  END LOOP;
END $$;
