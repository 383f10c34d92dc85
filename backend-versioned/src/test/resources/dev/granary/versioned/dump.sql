-- A schema's definitions and rows as lines, by other means than the backend's own queries.
WITH relation AS (SELECT * FROM pg_class WHERE relnamespace = current_schema()::regnamespace)
SELECT replace(line, quote_ident(current_schema()) || '.', '') FROM (
  SELECT concat_ws(' ', 'relation', relname, relkind, relpersistence, reloptions, pg_get_partkeydef(oid),
    pg_get_expr(relpartbound, oid), obj_description(oid, 'pg_class'),
    (SELECT indisclustered FROM pg_index WHERE indexrelid = oid),
    ARRAY(SELECT inhparent::regclass FROM pg_inherits WHERE inhrelid = oid ORDER BY inhseqno))
  FROM relation WHERE relkind IN ('r', 'p', 'i', 'I', 'S', 'c')
  UNION ALL
  SELECT concat_ws(' ', 'column', relname, rank() OVER (PARTITION BY relname ORDER BY attnum), attname,
    format_type(atttypid, atttypmod), attcollation::regcollation, attnotnull, attidentity, attgenerated, attstorage,
    greatest(attstattarget, -1), substring(attoptions::text FROM 'n_distinct=\d+'),
    pg_get_expr(adbin, adrelid), col_description(attrelid, attnum))
  FROM relation JOIN pg_attribute ON attrelid = relation.oid LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE relkind IN ('r', 'p', 'c') AND attnum > 0 AND NOT attisdropped
  UNION ALL
  SELECT concat_ws(' ', 'constraint', conrelid::regclass, contypid::regtype, conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint'))
  FROM pg_constraint WHERE connamespace = current_schema()::regnamespace AND contype <> 'n' AND (contype <> 'f' OR conparentid = 0)
  UNION ALL
  SELECT indexdef FROM pg_indexes JOIN relation ON relname = tablename WHERE schemaname = current_schema() AND relkind <> 'm'
  UNION ALL
  SELECT concat_ws(' ', 'sequence', sequencename, data_type, start_value, min_value, max_value, increment_by, cycle, cache_size,
    (SELECT pg_describe_object(refclassid, refobjid, refobjsubid) FROM pg_depend
     WHERE objid = quote_ident(sequencename)::regclass AND classid = 'pg_class'::regclass AND deptype IN ('a', 'i')))
  FROM pg_sequences WHERE schemaname = current_schema()
  UNION ALL
  SELECT concat_ws(' ', 'type', typname, typtype, typnotnull, typdefault, format_type(typbasetype, typtypmod), obj_description(oid, 'pg_type'),
    ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = pg_type.oid ORDER BY enumsortorder))
  FROM pg_type WHERE typnamespace = current_schema()::regnamespace AND typtype IN ('e', 'd', 'r', 'm')
  UNION ALL
  SELECT 'row ' || relname || ' ' || unnest(xpath('//line/text()',
    query_to_xml(format('SELECT ROW(whole.*)::text AS line FROM ONLY %I AS whole', relname), true, false, '')))::text
  FROM relation WHERE relkind = 'r'
) AS lines (line) ORDER BY line COLLATE "C"
