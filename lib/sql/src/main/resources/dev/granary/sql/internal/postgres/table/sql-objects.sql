-- What SQL has made in a schema, and a definition of the API may not hold: its kind, name and table.
WITH space AS (
  SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = ?::name
), own AS (
  SELECT c.* FROM space JOIN pg_catalog.pg_class c ON c.relnamespace = space.oid WHERE c.relkind IN ('r', 'p')
), found (kind, name, owner) AS (
  SELECT CASE WHEN k.contype = 'c' THEN 'check'
              WHEN k.contype = 'x' THEN 'exclusion constraint'
              WHEN k.confupdtype = 'c' THEN 'cascade on update of the foreign key'
              ELSE 'action of the foreign key' END, k.conname, own.relname
  FROM own JOIN pg_catalog.pg_constraint k ON k.conrelid = own.oid
  WHERE k.conislocal AND (k.contype IN ('c', 'x') OR k.contype = 'f'
    AND (k.confupdtype NOT IN ('a', 'r') OR k.confdeltype = 'd' OR k.confdelsetcols IS NOT NULL))
  UNION ALL
  SELECT 'foreign key', k.conname, own.relname
  FROM own JOIN pg_catalog.pg_constraint k ON k.conrelid = own.oid JOIN pg_catalog.pg_class f ON f.oid = k.confrelid
  WHERE k.conislocal AND (f.relnamespace <> own.relnamespace OR f.relispartition OR own.relispartition)
  UNION ALL
  SELECT 'index', x.relname, own.relname
  FROM own JOIN pg_catalog.pg_index i ON i.indrelid = own.oid JOIN pg_catalog.pg_class x ON x.oid = i.indexrelid
  WHERE NOT i.indisexclusion AND NOT x.relispartition AND (i.indexprs IS NOT NULL OR i.indpred IS NOT NULL OR own.relispartition)
  UNION ALL
  SELECT CASE WHEN a.atttypmod >= 0 THEN 'limit ' || format_type(a.atttypid, a.atttypmod) ELSE 'collation' END || ' of column',
    a.attname, own.relname
  FROM own JOIN pg_catalog.pg_attribute a ON a.attrelid = own.oid AND a.attnum > 0 AND NOT a.attisdropped
  WHERE NOT own.relispartition AND (a.atttypmod >= 0
    OR a.attcollation NOT IN (0, 'pg_catalog."default"'::regcollation, 'pg_catalog."C"'::regcollation))
  UNION ALL
  SELECT 'trigger', tgname, own.relname FROM own JOIN pg_catalog.pg_trigger ON tgrelid = own.oid
  WHERE NOT tgisinternal AND tgparentid = 0 AND NOT starts_with(tgname, '_granary_')
  UNION ALL
  SELECT 'rule', rulename, own.relname FROM own JOIN pg_catalog.pg_rewrite ON ev_class = own.oid
  UNION ALL
  SELECT 'policy', polname, own.relname FROM own JOIN pg_catalog.pg_policy ON polrelid = own.oid
  UNION ALL
  SELECT 'inheritance from', parent.relname, own.relname
  FROM own JOIN pg_catalog.pg_inherits ON inhrelid = own.oid JOIN pg_catalog.pg_class parent ON parent.oid = inhparent
  WHERE NOT own.relispartition
  UNION ALL
  SELECT 'partitioning', NULL, relname FROM own WHERE relkind = 'p' AND NOT relispartition
  UNION ALL
  SELECT 'grants', NULL, relname FROM own
  WHERE EXISTS (SELECT FROM aclexplode(relacl) WHERE grantee <> relowner)
     OR EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE attrelid = own.oid AND attacl IS NOT NULL)
  UNION ALL
  SELECT thing.type, coalesce(thing.name, thing.identity), NULL
  FROM space JOIN pg_catalog.pg_depend d ON d.refclassid = 'pg_catalog.pg_namespace'::regclass AND d.refobjid = space.oid,
    pg_identify_object(d.classid, d.objid, 0) AS thing
  WHERE thing.type <> 'table' AND NOT EXISTS (
    SELECT FROM pg_catalog.pg_depend WHERE classid = d.classid AND objid = d.objid AND deptype IN ('e', 'i', 'a') OFFSET 0)
)
SELECT kind, name::text, owner::text FROM found ORDER BY owner, kind, name
