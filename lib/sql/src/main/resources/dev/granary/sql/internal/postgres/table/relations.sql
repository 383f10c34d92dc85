-- For each table of a schema: its oid, a document in the shape of the record Relation, and the oids of
-- its columns' types. It calls no pg_get_* function, so that it shows the transaction's own moment.
SELECT c.oid::bigint, json_build_object(
  'name', c.relname,
  'comment', (SELECT description FROM pg_catalog.pg_description
              WHERE objoid = c.oid AND classoid = c.tableoid AND objsubid = 0),
  'columns', (
    SELECT coalesce(json_agg(json_build_object(
      'name', a.attname,
      'type', format_type(a.atttypid, a.atttypmod),
      'builtIn', CASE WHEN t.typnamespace = 'pg_catalog'::regnamespace AND NOT EXISTS (
        SELECT FROM pg_catalog.pg_collation o WHERE o.oid = a.attcollation AND NOT o.collisdeterministic) THEN t.typname END,
      'notNull', a.attnotnull,
      'filled', a.atthasdef OR a.attidentity <> '' OR t.typdefaultbin IS NOT NULL,
      'filler', CASE
        WHEN a.attgenerated <> '' THEN 'FORMULA'
        WHEN a.attidentity = 'a' THEN 'IDENTITY'
        WHEN a.atthasdef THEN (
          SELECT CASE WHEN starts_with(adbin::text, format('{FUNCEXPR :funcid %s ', 'pg_catalog.gen_random_uuid'::regproc::oid))
            THEN 'NONE' ELSE 'DEFAULT' END
          FROM pg_catalog.pg_attrdef WHERE adrelid = c.oid AND adnum = a.attnum)
        WHEN t.typdefaultbin IS NOT NULL THEN 'DEFAULT'
        -- The bits stand for FOR EACH ROW, BEFORE and INSERT.
        WHEN a.attidentity = '' AND c.relhastriggers AND EXISTS (
          SELECT FROM pg_catalog.pg_trigger WHERE tgrelid = c.oid AND tgtype & 7 = 7 AND tgenabled IN ('O', 'A')) THEN 'TRIGGER'
        ELSE 'NONE' END,
      'comment', (SELECT description FROM pg_catalog.pg_description
                  WHERE objoid = c.oid AND classoid = c.tableoid AND objsubid = a.attnum),
      'sequence', CASE WHEN a.atthasdef OR a.attidentity <> '' THEN (
        SELECT coalesce(min(s.seqrelid::bigint), 0)
        FROM pg_catalog.pg_depend d JOIN pg_catalog.pg_sequence s ON s.seqrelid = d.objid
        WHERE d.refclassid = c.tableoid AND d.refobjid = c.oid AND d.refobjsubid = a.attnum
          AND d.classid = c.tableoid AND s.seqincrement > 0) ELSE 0 END
    ) ORDER BY a.attnum), '[]')
    FROM pg_catalog.pg_attribute a, LATERAL (SELECT * FROM pg_catalog.pg_type WHERE oid = a.atttypid OFFSET 0) t
    WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped),
  'indexes', (
    SELECT coalesce(json_agg(json_build_object(
      'name', (SELECT relname FROM pg_catalog.pg_class WHERE oid = i.indexrelid),
      'unique', i.indisunique,
      'primary', i.indisprimary,
      'deferrable', NOT i.indimmediate,
      'columns', ARRAY(
        SELECT (SELECT attname FROM pg_catalog.pg_attribute
                WHERE attrelid = c.oid AND attnum = i.indkey[place])
        FROM generate_series(0, i.indnkeyatts - 1) place ORDER BY place)
    ) ORDER BY i.indexrelid), '[]')
    FROM pg_catalog.pg_index i
    WHERE i.indrelid = c.oid AND i.indisvalid AND NOT i.indisexclusion
      AND i.indexprs IS NULL AND i.indpred IS NULL),
  'foreignKeys', (
    SELECT coalesce(json_agg(json_build_object(
      'name', k.conname,
      'columns', ARRAY(
        SELECT (SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND attnum = number)
        FROM unnest(k.conkey) WITH ORDINALITY AS part (number, place) ORDER BY place),
      'target', (SELECT relname FROM pg_catalog.pg_class
                 WHERE oid = k.confrelid AND relnamespace = c.relnamespace AND NOT relispartition),
      'targetColumns', ARRAY(
        SELECT (SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = k.confrelid AND attnum = number)
        FROM unnest(k.confkey) WITH ORDINALITY AS part (number, place) ORDER BY place)
    ) ORDER BY k.oid), '[]')
    FROM pg_catalog.pg_constraint k WHERE k.conrelid = c.oid AND k.contype = 'f')
)::text, (
  SELECT coalesce(string_agg(CASE WHEN a.atttypid < 10000 THEN a.atttypid::text ELSE '0' END, ',' ORDER BY a.attnum), '')
  FROM pg_catalog.pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped)
FROM pg_catalog.pg_class c
WHERE c.relkind IN ('r', 'p')
  AND c.relnamespace = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = ?::name)
