-- For each relation of a schema: its oid, a document in the shape of the record Relation, and the oids of
-- its columns' types. Only the texts of rules come from pg_get_* functions, which wait for a schema
-- change and answer for now. All else shows the transaction's own moment.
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
          AND d.classid = c.tableoid AND s.seqincrement > 0) ELSE 0 END,
      'byDefault', CASE WHEN a.atthasdef AND a.attgenerated = '' THEN (
        SELECT pg_get_expr(adbin, 0) FROM pg_catalog.pg_attrdef WHERE adrelid = c.oid AND adnum = a.attnum) END,
      'order', CASE WHEN t.typnamespace <> 'pg_catalog'::regnamespace THEN (
        WITH RECURSIVE under (id, base) AS (
          SELECT t.oid, t.typbasetype
          UNION ALL SELECT b.oid, b.typbasetype FROM under JOIN pg_catalog.pg_type b ON b.oid = under.base)
        SELECT json_build_object(
          'type', CASE WHEN b.typnamespace = 'pg_catalog'::regnamespace OR b.typtype IN ('e', 'r', 'm')
              OR EXISTS (SELECT FROM pg_catalog.pg_enum WHERE enumtypid = b.typelem)
              OR EXISTS (SELECT FROM pg_catalog.pg_opclass WHERE opcintype IN (b.oid, b.typelem) AND opcdefault
                         AND opcmethod = (SELECT oid FROM pg_catalog.pg_am WHERE amname = 'btree'))
            THEN format_type(b.oid, NULL) ELSE '' END,
          'labels', ARRAY(SELECT enumlabel FROM pg_catalog.pg_enum WHERE enumtypid IN (b.oid, b.typelem) ORDER BY enumsortorder))
        FROM under JOIN pg_catalog.pg_type b ON b.oid = under.id WHERE under.base = 0) END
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
        FROM unnest(k.confkey) WITH ORDINALITY AS part (number, place) ORDER BY place),
      'onDelete', CASE WHEN k.confdeltype IN ('a', 'r') THEN 'NO ACTION' WHEN k.confdeltype = 'c' THEN 'CASCADE'
                       WHEN k.confdeltype = 'n' AND k.confdelsetcols IS NULL THEN 'SET NULL' ELSE 'OTHER' END
    ) ORDER BY k.oid), '[]')
    FROM pg_catalog.pg_constraint k WHERE k.conrelid = c.oid AND k.contype = 'f'),
  'rules', (
    SELECT coalesce(json_agg(json_build_object('name', label, 'check', is_check, 'unique', is_unique, 'text', wording) ORDER BY label), '[]')
    FROM (
      SELECT conname, true, false, pg_get_expr(conbin, conrelid) FROM pg_catalog.pg_constraint
      WHERE conrelid = c.oid AND contype = 'c' AND convalidated
      UNION ALL
      SELECT (SELECT relname FROM pg_catalog.pg_class WHERE oid = indexrelid), false, indisunique, pg_get_indexdef(indexrelid)
      FROM pg_catalog.pg_index
      WHERE indrelid = c.oid AND indisvalid AND NOT indisexclusion AND (indexprs IS NOT NULL OR indpred IS NOT NULL)
    ) AS rule (label, is_check, is_unique, wording) WHERE wording IS NOT NULL)
)::text, (
  SELECT coalesce(string_agg(CASE WHEN a.atttypid < 10000 THEN a.atttypid::text ELSE '0' END, ',' ORDER BY a.attnum), '')
  FROM pg_catalog.pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped)
FROM pg_catalog.pg_class c
WHERE c.relnamespace = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = ?::name)
