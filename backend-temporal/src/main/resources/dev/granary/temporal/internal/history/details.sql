-- For each table of a schema: its name, and a document in the shape of the record SqlDetails.
SELECT c.relname, json_build_object(
  'columns', ARRAY(
    SELECT json_build_object(
      'name', a.attname,
      'declaration', concat_ws(' ', format_type(a.atttypid, a.atttypmod), 'COLLATE ' || nullif(a.attcollation, 0)::regcollation,
        CASE WHEN a.attidentity <> '' THEN format('GENERATED %s AS IDENTITY (SEQUENCE NAME %s %s)',
               CASE a.attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, s.name, s.options)
             WHEN a.attgenerated <> '' THEN format('GENERATED ALWAYS AS (%s) %s', expression,
               CASE a.attgenerated WHEN 's' THEN 'STORED' ELSE 'VIRTUAL' END)
             ELSE 'DEFAULT (' || expression || ')' END),
      'serial', CASE WHEN a.attidentity = '' THEN s.name END,
      'serialOptions', CASE WHEN a.attidentity = '' THEN 'AS ' || s.type || ' ' || s.options END)
    FROM pg_catalog.pg_attribute a
    LEFT JOIN pg_catalog.pg_attrdef d ON (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
    LEFT JOIN LATERAL (
      SELECT format('%s.%I', q.relnamespace::regnamespace, q.relname) AS name, q.relname, format_type(seqtypid, NULL) AS type,
        format('INCREMENT %s MINVALUE %s MAXVALUE %s START %s CACHE %s %s', seqincrement, seqmin, seqmax, seqstart, seqcache,
          CASE WHEN seqcycle THEN 'CYCLE' END) AS options
      FROM pg_catalog.pg_depend JOIN pg_catalog.pg_sequence ON seqrelid = objid JOIN pg_catalog.pg_class q ON q.oid = objid
      WHERE (classid, refclassid, refobjid, refobjsubid) = (c.tableoid, c.tableoid, c.oid, a.attnum) LIMIT 1) AS s ON true,
      pg_get_expr(d.adbin, d.adrelid) AS expression
    WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
      -- All but the columns that the API would declare in the same way.
      AND (a.atttypmod >= 0 OR a.attcollation NOT IN (0, 'pg_catalog."C"'::regcollation)
        OR a.atttypid <> ALL ('{text, int8, float8, numeric, bool, date, timestamptz, uuid, bytea, jsonb}'::regtype[])
        OR NOT starts_with(s.relname, '_granary_')
        OR (expression IS NOT NULL AND NOT (expression = 'gen_random_uuid()' AND EXISTS (
          SELECT FROM pg_catalog.pg_constraint WHERE conrelid = c.oid AND contype = 'p' AND conkey = ARRAY[a.attnum]))))
    ORDER BY a.attnum),
  'rules', ARRAY(
    SELECT json_build_object('name', name, 'foreign', is_foreign, 'before', before, 'after', after, 'columns', ARRAY(
      SELECT attname FROM unnest(numbers) WITH ORDINALITY AS part (number, place)
      JOIN pg_catalog.pg_attribute ON attrelid = c.oid AND attnum = number ORDER BY place))
    FROM (
      SELECT k.conname, f.relnamespace IS NOT DISTINCT FROM c.relnamespace, 'ALTER TABLE',
        format('ADD CONSTRAINT %I %s', k.conname, pg_get_constraintdef(k.oid)), k.conkey
      FROM pg_catalog.pg_constraint k LEFT JOIN pg_catalog.pg_class f ON f.oid = k.confrelid
      WHERE k.conrelid = c.oid AND k.contype IN ('c', 'x', 'u', 'f') AND k.conparentid = 0 AND NOT starts_with(k.conname, '_granary_')
      UNION ALL
      SELECT x.relname, false, format('CREATE %s INDEX %I ON', CASE WHEN i.indisunique THEN 'UNIQUE' END, x.relname),
        regexp_replace(pg_get_indexdef(x.oid), '^CREATE (UNIQUE )?INDEX ("([^"]|"")*"|[^ "]+) ON (ONLY )?("([^"]|"")*"|[^ ".]+)\.("([^"]|"")*"|[^ "]+) ', ''),
        ARRAY(SELECT refobjsubid::smallint FROM pg_catalog.pg_depend WHERE classid = x.tableoid AND objid = x.oid AND refobjid = c.oid ORDER BY 1)
      FROM pg_catalog.pg_index i JOIN pg_catalog.pg_class x ON x.oid = i.indexrelid
      WHERE i.indrelid = c.oid AND i.indisvalid AND NOT starts_with(x.relname, '_granary_')
        AND NOT EXISTS (SELECT FROM pg_catalog.pg_constraint WHERE conrelid = c.oid AND conindid = x.oid AND contype <> 'f')
    ) AS rule (name, is_foreign, before, after, numbers)
    ORDER BY name),
  'grants', ARRAY(
    SELECT json_build_object('column', acl.attname, 'privilege', g.privilege_type, 'grantee',
      concat_ws(' ', CASE g.grantee WHEN 0 THEN 'PUBLIC' ELSE g.grantee::regrole::text END, CASE WHEN g.is_grantable THEN 'WITH GRANT OPTION' END))
    FROM (SELECT NULL::name, c.relacl
          UNION ALL SELECT attname, attacl FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND NOT attisdropped) AS acl (attname, items),
      aclexplode(acl.items) g
    WHERE g.grantee <> c.relowner)
)::text
FROM pg_catalog.pg_class c
WHERE c.relkind = 'r' AND c.relnamespace = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = ?::name)
