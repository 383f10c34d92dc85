-- Restoring a snapshot. Tables are changed in place, so that their grants, policies, triggers and views stay.

CREATE TYPE column_blueprint AS (
  id integer,
  name text,
  -- With its collation.
  type text,
  not_null boolean,
  default_value text,
  -- The clause of an identity or a generated column.
  generation text,
  computed boolean,
  -- What makes the sequence of a serial column.
  sequence_statement text,
  sequence_name text,
  comment text
);

CREATE FUNCTION column_blueprints(relation oid) RETURNS column_blueprint[] LANGUAGE sql STABLE AS $$
  SELECT ARRAY(
    SELECT ROW(attnum, attname,
      format_type(atttypid, atttypmod) || CASE WHEN attcollation <> t.typcollation THEN ' COLLATE ' || attcollation::regcollation ELSE '' END,
      attnotnull,
      CASE WHEN attgenerated = '' THEN pg_get_expr(d.adbin, relation) END,
      CASE WHEN attidentity <> '' THEN format('GENERATED %s AS IDENTITY (SEQUENCE NAME %s %s)',
             CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, s.name, s.options)
           WHEN attgenerated <> '' THEN format('GENERATED ALWAYS AS (%s) %s',
             pg_get_expr(d.adbin, relation), CASE attgenerated WHEN 's' THEN 'STORED' ELSE 'VIRTUAL' END) END,
      attgenerated <> '',
      CASE WHEN attidentity = '' THEN 'CREATE SEQUENCE IF NOT EXISTS ' || s.name || ' AS ' || s.type || ' ' || s.options END,
      s.name, col_description(relation, attnum))::column_blueprint
    FROM pg_attribute
    JOIN pg_type t ON t.oid = atttypid
    LEFT JOIN pg_attrdef d ON (d.adrelid, d.adnum) = (relation, attnum)
    LEFT JOIN LATERAL (
      SELECT seqrelid::regclass::text AS name, seqtypid::regtype::text AS type,
        format('START %s INCREMENT %s MINVALUE %s MAXVALUE %s %s', seqstart, seqincrement, seqmin, seqmax, CASE WHEN seqcycle THEN 'CYCLE' END) AS options
      FROM pg_depend JOIN pg_sequence ON seqrelid = objid
      WHERE (refclassid, refobjid, refobjsubid, classid) = ('pg_class'::regclass, relation, attnum, 'pg_class'::regclass)
      LIMIT 1) s ON true
    WHERE attrelid = relation AND attnum > 0 AND NOT attisdropped ORDER BY attnum)
$$;

-- With Granary's own functions qualified, as the statement runs on the caller's search path.
CREATE FUNCTION index_statement(id oid) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  PERFORM set_config('search_path', 'pg_catalog, pg_temp', true);
  RETURN pg_get_indexdef(id);
END $$;

-- The constraints and indexes of a table, but for foreign keys, with the statements that make and drop each.
CREATE FUNCTION rules_of(relation oid) RETURNS TABLE (making text, dropping text) LANGUAGE sql STABLE AS $$
  SELECT constraint_statements(oid), format('ALTER TABLE %s DROP CONSTRAINT %I', relation::regclass, conname)
  FROM pg_constraint WHERE conrelid = relation AND contype IN ('p', 'u', 'c', 'x') AND conislocal
  UNION ALL
  SELECT replace(index_statement(indexrelid), ' ON ONLY ' || relation::regclass, ' ON ' || relation::regclass),
    format('DROP INDEX %s', indexrelid::regclass)
  FROM pg_index
  WHERE indrelid = relation AND indisvalid
    AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = relation AND conindid = indexrelid AND contype <> 'f')
$$;

-- A table's definition as PostgreSQL itself writes it.
CREATE FUNCTION blueprint(relation oid) RETURNS jsonb LANGUAGE sql STABLE AS $$
  SELECT jsonb_build_object(
    'columns', column_blueprints(relation),
    'rules', ARRAY(SELECT making FROM rules_of(relation)),
    'foreign_keys', ARRAY(SELECT constraint_statements(k.oid) FROM foreign_keys(relation) k),
    'comment', obj_description(relation, 'pg_class'),
    'partition_by', 'PARTITION BY ' || pg_get_partkeydef(relation),
    -- Only for a table that is made anew.
    'fittings', ARRAY(
        SELECT format('CREATE TABLE %s PARTITION OF %s %s %s', p.relid, p.parentrelid,
          (SELECT pg_get_expr(relpartbound, oid) FROM pg_class WHERE oid = p.relid), 'PARTITION BY ' || pg_get_partkeydef(p.relid))
        FROM pg_partition_tree(relation) p WHERE p.level > 0 ORDER BY p.level)
      || ARRAY(SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid = relation AND NOT tgisinternal AND tgenabled <> 'D')
      || ARRAY(SELECT format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', oid::regclass) FROM pg_class WHERE oid = relation AND relrowsecurity))
$$;

CREATE FUNCTION run_all(relation oid, statements text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  statement text;
BEGIN
  FOREACH statement IN ARRAY statements LOOP
    PERFORM run(relation, statement);
  END LOOP;
END $$;

CREATE FUNCTION texts(list jsonb) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
  SELECT ARRAY(SELECT jsonb_array_elements_text(list))
$$;

CREATE FUNCTION blueprint_clause(c column_blueprint) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF c.sequence_statement IS NOT NULL THEN
    EXECUTE c.sequence_statement;
  END IF;
  RETURN concat_ws(' ', quote_ident(c.name), c.type, CASE WHEN c.not_null THEN 'NOT NULL' END, 'DEFAULT ' || c.default_value, c.generation);
END $$;

-- Switches off the triggers of a table and its partitions, and returns what switches them on again.
CREATE FUNCTION silence(relation oid) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
  again text[] := '{}';
  t record;
BEGIN
  FOR t IN
    SELECT tgrelid::regclass AS owner, tgname, tgenabled FROM pg_trigger
    WHERE NOT tgisinternal AND tgenabled <> 'D' AND (tgrelid = relation OR tgrelid IN (SELECT relid FROM pg_partition_tree(relation)))
  LOOP
    EXECUTE format('ALTER TABLE ONLY %s DISABLE TRIGGER %I', t.owner, t.tgname);
    again := again || format('ALTER TABLE ONLY %s ENABLE %s TRIGGER %I', t.owner,
      CASE t.tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, t.tgname);
  END LOOP;
  RETURN again;
END $$;

-- Gives an empty table the columns of a blueprint. A column can only be added at the end, so those after
-- one that has to come back are made anew too. Ids count only while the table is the original.
CREATE FUNCTION reshape(relation oid, plan jsonb, ids_count boolean) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  altering text := format('ALTER TABLE %s ', relation::regclass);
  wanted column_blueprint[] := ARRAY(SELECT jsonb_populate_recordset(NULL::column_blueprint, plan -> 'columns'));
  kept column_blueprint[] := '{}';
  surplus integer[] := '{}';
  c column_blueprint;
  w column_blueprint;
BEGIN
  FOREACH c IN ARRAY column_blueprints(relation) LOOP
    w := wanted[cardinality(kept) + 1];
    IF (CASE WHEN ids_count AND c.id IN (SELECT id FROM unnest(wanted)) THEN c.id = w.id ELSE c.name = w.name END)
        AND c.generation IS NOT DISTINCT FROM w.generation THEN
      kept := kept || c;
    ELSE
      surplus := surplus || c.id;
    END IF;
  END LOOP;
  -- Through spare names, as two columns may have swapped theirs.
  PERFORM run(relation, format('%s RENAME %I TO %I', altering, attname, '_granary ' || attnum))
  FROM pg_attribute WHERE attrelid = relation AND (attnum = ANY (surplus)
    OR attnum IN (SELECT kept[n].id FROM generate_subscripts(kept, 1) n WHERE kept[n].name <> wanted[n].name));
  PERFORM run(relation, format('%s RENAME %I TO %I', altering, '_granary ' || kept[n].id, wanted[n].name))
  FROM generate_subscripts(kept, 1) n WHERE kept[n].name <> wanted[n].name;
  -- Rows of the snapshot may break a check that was never validated, so that too is added after them.
  PERFORM run_all(relation, ARRAY(SELECT dropping FROM rules_of(relation) WHERE NOT plan -> 'rules' ? making OR making ~ ' NOT VALID($|;)'));
  PERFORM run(relation, format('%s DROP COLUMN %I', altering, '_granary ' || id)) FROM unnest(surplus) id ORDER BY id DESC;
  FOR n IN 1 .. cardinality(wanted) LOOP
    w := wanted[n];
    c := kept[n];
    IF n > cardinality(kept) THEN
      PERFORM run(relation, altering || 'ADD COLUMN ' || blueprint_clause(w));
      CONTINUE;
    END IF;
    IF (c.type, c.default_value) IS DISTINCT FROM (w.type, w.default_value) THEN
      PERFORM blueprint_clause(w);
      PERFORM run(relation, format('%s ALTER %I DROP DEFAULT', altering, w.name)) WHERE c.default_value IS NOT NULL;
      PERFORM run(relation, format('%s ALTER %I TYPE %s %s', altering, w.name, w.type, CASE WHEN NOT w.computed THEN 'USING NULL' END)) WHERE c.type <> w.type;
      PERFORM run(relation, format('%s ALTER %I SET DEFAULT %s', altering, w.name, w.default_value)) WHERE w.default_value IS NOT NULL;
    END IF;
    PERFORM run(relation, format('%s ALTER %I %s NOT NULL', altering, w.name, CASE WHEN w.not_null THEN 'SET' ELSE 'DROP' END))
    WHERE c.not_null <> w.not_null;
  END LOOP;
END $$;

-- The highest key that a table's sequence has given out.
CREATE FUNCTION keys_given(relation oid) RETURNS bigint LANGUAGE sql AS $$
  SELECT pg_sequence_last_value(key_sequence(relation, key_of(fields_of(relation))))
$$;

CREATE FUNCTION refill(relation oid, copy oid, plan jsonb, given_out bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  wanted column_blueprint[] := ARRAY(SELECT jsonb_populate_recordset(NULL::column_blueprint, plan -> 'columns'));
  stored field[] := find_fields(fields_of(relation), (SELECT jsonb_agg(name) FROM unnest(wanted) WHERE NOT computed), false);
  copied bigint := run(relation, format('INSERT INTO %s %s OVERRIDING SYSTEM VALUE SELECT %s FROM %s t',
    relation::regclass, '(' || names_of(stored) || ')',
    (SELECT string_agg(format('%s::%s', cell, format_type(base_type(type), -1)), ', ') FROM unnest(stored)), copy::regclass));
  c column_blueprint;
BEGIN
  IF copied <> ask(relation, format('SELECT pg_catalog.count(*) FROM %s', copy::regclass))::bigint THEN
    PERFORM fail('0A000', 'A rule of the table %s keeps rows from being restored. Drop it first.', shown(name_of(relation)));
  END IF;
  PERFORM run_all(relation, ARRAY(SELECT unnest(texts(plan -> 'rules')) EXCEPT SELECT making FROM rules_of(relation)));
  PERFORM set_comment(relation, NULL, plan ->> 'comment');
  FOREACH c IN ARRAY wanted LOOP
    PERFORM set_comment(relation, c.name, c.comment) WHERE c.comment IS DISTINCT FROM col_description(relation, (find_field(fields_of(relation), to_jsonb(c.name), false)).id);
    CONTINUE WHEN c.sequence_name IS NULL;
    PERFORM run(relation, format('ALTER SEQUENCE %s OWNED BY %s.%I', c.sequence_name, relation::regclass, c.name)) WHERE c.sequence_statement IS NOT NULL;
    PERFORM pass_key(seqrelid, greatest(given_out, ask(relation, format('SELECT pg_catalog.max(%I) FROM %s', c.name, relation::regclass))::bigint))
    FROM pg_sequence
    WHERE seqrelid = c.sequence_name::regclass AND seqincrement > 0 AND (find_field(stored, to_jsonb(c.name), false)).kind = 'long';
  END LOOP;
END $$;

CREATE TYPE restored_table AS (name text, relation oid, is_original boolean, plan jsonb, given_out bigint);

-- Pairs each table of a snapshot with itself under any name, or else with the table that has its name now.
CREATE FUNCTION pair_tables(s snapshot, schema oid) RETURNS restored_table[] LANGUAGE plpgsql AS $$
DECLARE
  pairs restored_table[];
BEGIN
  EXECUTE format($sql$
    WITH found AS (
      SELECT m.*, t.oid AS same FROM %s m LEFT JOIN stored_tables($1) t ON t.oid = m.original AND $2)
    SELECT ARRAY(
      SELECT ROW(f.name, coalesce(f.same, t.oid), f.same IS NOT NULL, f.blueprint, keys_given(coalesce(f.same, t.oid)))::restored_table
      FROM found f LEFT JOIN stored_tables($1) t ON t.relname = f.name AND t.oid NOT IN (SELECT same FROM found WHERE same IS NOT NULL))$sql$,
    s.manifest) INTO pairs USING schema, s.epoch = epoch();
  RETURN pairs;
END $$;

-- Needs a transaction of the level READ COMMITTED, to see what was committed while it waited for its locks.
CREATE FUNCTION restore_snapshot(schema jsonb, name text, id text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  home regnamespace := find_schema(schema);
  s snapshot := find_snapshot(schema, name, id);
  pairs restored_table[];
  p restored_table;
  later text[] := '{}';
  present text;
  ours oid[];
BEGIN
  -- A restore runs the snapshot's own statements, so its maker must have had nothing to gain by forging them.
  IF NOT pg_has_role(s.owner, current_user, 'USAGE') THEN
    PERFORM fail('42501', 'The role %s made the snapshot %s, and only that role may restore it.', s.owner::regrole::text, shown(name));
  END IF;
  PERFORM claim_schema(nspname) FROM pg_namespace WHERE oid = home;
  PERFORM require_owner(oid) FROM stored_tables(home);
  PERFORM run(oid, format('LOCK TABLE %s', oid::regclass)) FROM stored_tables(home);
  PERFORM readable_copies(s, c.name) FROM copies(s, NULL) c WHERE NOT c.readable;
  pairs := pair_tables(s, home);
  ours := ARRAY(SELECT oid FROM pg_class WHERE relnamespace = home AND relkind IN ('r', 'p'));
  PERFORM detach_keys(ARRAY(SELECT k.oid FROM stored_tables(home) t, foreign_keys(t.oid) k));
  present := (SELECT string_agg(oid::regclass::text, ', ') FROM stored_tables(home)
              WHERE oid NOT IN (SELECT relation FROM unnest(pairs) WHERE relation IS NOT NULL));
  IF present IS NOT NULL THEN
    EXECUTE 'DROP TABLE ' || present;
  END IF;
  PERFORM run(t.relation, format('ALTER TABLE %s RENAME TO %I', t.relation::regclass, '_granary ' || t.relation))
  FROM unnest(pairs) t WHERE name_of(t.relation) <> t.name;
  PERFORM run(t.relation, format('ALTER TABLE %s RENAME TO %I', t.relation::regclass, t.name))
  FROM unnest(pairs) t WHERE name_of(t.relation) <> t.name;
  -- References from elsewhere come back as they are, which checks them.
  later := detach_keys(ARRAY(SELECT oid FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND confrelid = ANY (ours)));
  FOREACH p IN ARRAY pairs LOOP
    CONTINUE WHEN p.relation IS NULL;
    later := later || silence(p.relation);
    EXECUTE 'TRUNCATE ' || own_rows(p.relation);
    PERFORM reshape(p.relation, p.plan, p.is_original);
  END LOOP;
  FOREACH p IN ARRAY pairs LOOP
    IF p.relation IS NULL THEN
      EXECUTE format('CREATE TABLE %s.%I (%s) %s', home, p.name,
        (SELECT string_agg(blueprint_clause(c), ', ') FROM jsonb_populate_recordset(NULL::column_blueprint, p.plan -> 'columns') c),
        p.plan ->> 'partition_by');
      p.relation := format('%s.%I', home, p.name)::regclass;
      PERFORM run_all(p.relation, texts(p.plan -> 'fittings'));
      later := later || silence(p.relation);
    END IF;
    PERFORM refill(p.relation, format('%s.%I', s.home, p.name)::regclass, p.plan, p.given_out);
    later := texts(p.plan -> 'foreign_keys') || later;
  END LOOP;
  PERFORM run_all(p.relation, later);
  RETURN NULL;
END $$;
