-- Constraints and indexes.

CREATE FUNCTION action_clause(event text, action text) RETURNS text LANGUAGE sql STRICT AS $$
  SELECT format(' ON %s %s', event, choice('action', action, 'no action', 'restrict', 'cascade', 'set null', 'set default'))
$$;

CREATE FUNCTION constrain(relation oid, given jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  c constraint_definition := parse(NULL::constraint_definition, given, '{type}');
  type text := choice('type of constraint', c.type, 'primary_key', 'unique', 'foreign_key', 'check', 'index', 'unique_index');
  fields field[] := fields_of(relation, '');
  columns text := names_of(find_fields(fields, c.columns, false));
  name text := CASE WHEN c.name IS NOT NULL THEN identifier(c.name) END;
  referent oid;
  body text;
BEGIN
  IF (type = 'check') <> (c.filter IS NOT NULL) OR (type = 'check') <> (columns IS NULL) THEN
    PERFORM refuse('A check needs a filter and no columns; any other constraint needs columns and no filter.');
  ELSIF type <> 'foreign_key' AND num_nonnulls(c.referent_table, c.referent_columns, c.on_delete, c.on_update) > 0 THEN
    PERFORM refuse('Only a foreign key has a referent and actions.');
  ELSIF type IN ('index', 'unique_index') THEN
    PERFORM run(relation, format('CREATE %s INDEX %s ON %s (%s)',
      CASE type WHEN 'unique_index' THEN 'UNIQUE' END, name, relation::regclass, columns));
    RETURN;
  ELSIF type = 'foreign_key' THEN
    referent := find_table(c.referent_table, schema_of(relation));
    body := concat('FOREIGN KEY (', columns, ') REFERENCES ', referent::regclass,
      ' (' || names_of(find_fields(fields_of(referent), c.referent_columns, false)) || ')',
      action_clause('DELETE', c.on_delete), action_clause('UPDATE', c.on_update));
  ELSIF type = 'check' THEN
    body := format('CHECK (%s)', condition(fields, c.filter));
  ELSE
    body := format('%s (%s)', replace(type, '_', ' '), columns);
  END IF;
  PERFORM run(relation, concat('ALTER ', ddl_name(relation), ' ADD ', 'CONSTRAINT ' || name || ' ', body,
    CASE WHEN c.deferred THEN ' DEFERRABLE INITIALLY DEFERRED' END));
END $$;

CREATE FUNCTION add_constraints("table" jsonb, constraints jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  relation oid := find_table("table");
BEGIN
  PERFORM constrain(relation, item) FROM unnest(items(constraints)) item;
  RETURN constraints_of(relation);
END $$;

-- By oid or name.
CREATE FUNCTION find_constraint(relation oid, given jsonb, OUT id oid, OUT name text, OUT is_index boolean) LANGUAGE plpgsql AS $$
BEGIN
  SELECT c ->> 'oid', c ->> 'name', c ->> 'type' IN ('index', 'unique_index') INTO id, name, is_index
  FROM jsonb_array_elements(constraints_of(relation)::jsonb) c WHERE given IN (c -> 'oid', c -> 'name');
  IF id IS NULL THEN
    PERFORM fail('42704', 'The table %s has no constraint %s.', shown(name_of(relation)), given::text);
  END IF;
END $$;

CREATE FUNCTION rename_constraint("table" jsonb, "constraint" jsonb, name text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  relation oid := find_table("table");
  old record := find_constraint(relation, "constraint");
BEGIN
  EXECUTE CASE WHEN old.is_index THEN format('ALTER INDEX %s RENAME', old.id::regclass)
    ELSE format('ALTER %s RENAME CONSTRAINT %I', ddl_name(relation), old.name) END || ' TO ' || identifier(name);
  RETURN constraints_of(relation);
END $$;

-- Foreign keys that rest on a unique index move to another on the same columns, if there is one.
CREATE FUNCTION delete_constraint("table" jsonb, "constraint" jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  relation oid := find_table("table");
  old record := find_constraint(relation, "constraint");
  index_id oid := CASE WHEN old.is_index THEN old.id ELSE (SELECT conindid FROM pg_constraint WHERE oid = old.id AND contype <> 'f') END;
  moved oid[] := ARRAY(
    SELECT k.oid FROM pg_constraint k
    WHERE k.contype = 'f' AND k.conparentid = 0 AND k.conindid = index_id AND EXISTS (
      SELECT FROM pg_index i
      WHERE i.indrelid = relation AND i.indexrelid <> index_id AND i.indisunique
        AND i.indkey::smallint[] @> k.confkey AND i.indkey::smallint[] <@ k.confkey));
  again text[] := detach_keys(moved);
  statement text;
BEGIN
  EXECUTE CASE WHEN old.is_index THEN format('DROP INDEX %s', old.id::regclass)
    ELSE format('ALTER %s DROP CONSTRAINT %I', ddl_name(relation), old.name) END;
  FOREACH statement IN ARRAY again LOOP
    EXECUTE statement;
  END LOOP;
  RETURN constraints_of(relation);
END $$;

-- The statements that make a constraint.
CREATE FUNCTION constraint_statements(id oid) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
    || coalesce(format('; COMMENT ON CONSTRAINT %I ON %s IS ', conname, conrelid::regclass)
                || quote_literal(obj_description(oid, 'pg_constraint')), '')
  FROM pg_constraint WHERE oid = id
$$;

-- Drops foreign keys, and returns the statements that bring them back.
CREATE FUNCTION detach_keys(ids oid[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
  again text[] := ARRAY(SELECT constraint_statements(id) FROM unnest(ids) id);
  link record;
BEGIN
  FOR link IN SELECT conrelid, conname FROM pg_constraint WHERE oid = ANY (ids) LOOP
    EXECUTE format('ALTER TABLE %s DROP CONSTRAINT %I', link.conrelid::regclass, link.conname);
  END LOOP;
  RETURN again;
END $$;
