-- What lets the service database keep things about a table without a foreign key to it.

-- Describes a table, with the id under which it can be found after a dump and restore.
CREATE FUNCTION pin(relation oid) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  mark uuid := (SELECT min(a.id::text) FROM anchor a WHERE a.relation = pin.relation::regclass);
BEGIN
  IF mark IS NULL AND current_setting('transaction_read_only') = 'off' THEN
    INSERT INTO anchor (relation) VALUES (pin.relation) RETURNING id INTO mark;
  END IF;
  RETURN describe_table(relation)::jsonb || jsonb_build_object('_mark', mark);
END $$;

-- For a change of metadata, which takes the right to change the table's definition.
CREATE FUNCTION pin_own_table("table" jsonb, other jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  relation oid := find_table("table");
BEGIN
  PERFORM require_owner(relation);
  RETURN json_build_object('table', pin(relation),
    'other', CASE WHEN other IS NOT NULL THEN pin(find_table(other, schema_of(relation))) END);
END $$;

CREATE FUNCTION pin_readable_table("table" jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  rows source := source_of(find_table("table"));
BEGIN
  PERFORM shown_fields(rows, NULL);
  RETURN pin(rows.relation);
END $$;

-- For a call with oids that the service has kept. Null is for oids and names that the caller has just given.
CREATE FUNCTION require_epoch(expected text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF expected <> epoch() THEN
    PERFORM fail('55G01', 'The database was restored or replaced. Try again.');
  END IF;
END $$;

-- Takes what was known of tables in other epochs, each {epoch, oid, mark, schema, name}, and says which
-- table each is now, and on what evidence: its oid, its mark, or only its name.
CREATE FUNCTION find_again(known jsonb) RETURNS json LANGUAGE sql AS $$
  SELECT json_build_object('epoch', epoch(), 'tables', coalesce(json_agg(json_build_object(
    'oid', c.oid::bigint, 'schema', (SELECT nspname FROM pg_namespace WHERE oid = c.relnamespace), 'name', c.relname,
    'evidence', found.evidence,
    'columns', (SELECT json_agg(json_build_object('id', attnum, 'name', attname) ORDER BY attnum)
                FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped)
  ) ORDER BY k.place), '[]'))
  FROM jsonb_array_elements(known) WITH ORDINALITY k (was, place)
  LEFT JOIN LATERAL (
    SELECT * FROM (
      SELECT 1, 'oid', oid FROM pg_class
      WHERE oid = (was ->> 'oid')::oid AND starts_with(epoch(), regexp_replace(was ->> 'epoch', '\d+$', ''))
      UNION ALL
      SELECT 2, 'mark', relation::oid FROM anchor WHERE id::text = was ->> 'mark'
      UNION ALL
      SELECT 3, 'name', c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE n.nspname = was ->> 'schema' AND c.relname = was ->> 'name'
    ) ways (rank, evidence, relation) ORDER BY rank LIMIT 1) found ON true
  LEFT JOIN pg_class c ON c.oid = found.relation AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
$$;
