-- How the Java API finds tables. It reads and writes their rows with statements of its own, as the same role.

CREATE FUNCTION definitions(schema text, name text) RETURNS TABLE (oid bigint, document text, types text) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
  home text := schema;
  wanted text := name;
BEGIN
  IF wanted IS NULL THEN
    RETURN QUERY SELECT r.* FROM (@relations(home) AND NOT c.relispartition) r (id, body, types);
  ELSE
    RETURN QUERY SELECT r.* FROM (@relations(home) AND c.relname = wanted) r (id, body, types);
  END IF;
END $$;

CREATE FUNCTION list_definitions(schema text) RETURNS TABLE (oid bigint, document text, types text) LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT FROM pg_namespace WHERE nspname = schema) THEN
    PERFORM find_schema(to_jsonb(schema));
  END IF;
  RETURN QUERY SELECT * FROM definitions(schema, NULL) d WHERE may_see(d.oid);
END $$;

CREATE FUNCTION hold_table(schema text, name text) RETURNS TABLE (oid bigint, document text, types text) LANGUAGE plpgsql AS $$
BEGIN
  FOR oid, document, types IN SELECT * FROM definitions(schema, name) LOOP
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

CREATE FUNCTION may_move_key_sequence(relation oid) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  RETURN key_sequence(relation, key_of(fields_of(relation))) IS NOT NULL;
END $$;
