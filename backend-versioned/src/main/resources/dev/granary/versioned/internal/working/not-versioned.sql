-- What a schema holds that no image does. The parameters are its name and its versioned relations.
WITH given AS (
  SELECT (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = ?::name) AS schema, ?::oid[] AS versioned
), versioned AS (
  SELECT c.* , c.tableoid AS class FROM given JOIN pg_catalog.pg_class c ON c.oid = ANY (given.versioned)
)
SELECT pg_describe_object(d.classid, d.objid, 0)
FROM given JOIN pg_catalog.pg_depend d ON d.refclassid = 'pg_catalog.pg_namespace'::regclass AND d.refobjid = given.schema
WHERE NOT EXISTS (SELECT FROM pg_catalog.pg_depend WHERE classid = d.classid AND objid = d.objid AND deptype IN ('e', 'i') OFFSET 0)
  AND CASE d.classid
    WHEN 'pg_catalog.pg_class'::regclass THEN d.objid <> ALL (given.versioned)
      AND (SELECT relkind FROM pg_catalog.pg_class WHERE oid = d.objid) NOT IN ('S', 'c')
    WHEN 'pg_catalog.pg_type'::regclass THEN (SELECT typtype FROM pg_catalog.pg_type WHERE oid = d.objid) IN ('b', 'p')
    ELSE true END
UNION
SELECT pg_describe_object(t.tableoid, t.oid, 0) FROM versioned c JOIN pg_catalog.pg_trigger t ON t.tgrelid = c.oid
WHERE NOT t.tgisinternal AND t.tgparentid = 0 AND NOT starts_with(t.tgname, '_granary_track_')
UNION
SELECT pg_describe_object(r.tableoid, r.oid, 0) FROM versioned c JOIN pg_catalog.pg_rewrite r ON r.ev_class = c.oid
UNION
SELECT pg_describe_object(p.tableoid, p.oid, 0) FROM versioned c JOIN pg_catalog.pg_policy p ON p.polrelid = c.oid
UNION
SELECT pg_describe_object(p.tableoid, p.oid, 0) FROM versioned c JOIN pg_catalog.pg_publication_rel p ON p.prrelid = c.oid
UNION
SELECT format('inheritance of table %s from table %s', i.inhrelid::regclass, i.inhparent::regclass)
FROM given JOIN pg_catalog.pg_inherits i ON (i.inhrelid = ANY (given.versioned)) <> (i.inhparent = ANY (given.versioned))
UNION
SELECT 'invalid ' || pg_describe_object(c.class, i.indexrelid, 0) FROM versioned c JOIN pg_catalog.pg_index i ON i.indrelid = c.oid
WHERE NOT i.indisvalid
UNION
SELECT 'unvalidated ' || pg_describe_object(k.tableoid, k.oid, 0) FROM given, pg_catalog.pg_constraint k
WHERE k.connamespace = given.schema AND NOT k.convalidated AND (k.contype = 'n' OR k.contypid <> 0)
UNION
SELECT what || ' ' || pg_describe_object(c.class, c.oid, 0)
FROM versioned c, unnest(ARRAY[
  CASE WHEN EXISTS (SELECT FROM aclexplode(c.relacl) WHERE grantee <> c.relowner)
    OR EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND attacl IS NOT NULL) THEN 'grants on' END,
  CASE WHEN c.relrowsecurity THEN 'row security of' END,
  CASE WHEN c.relreplident <> 'd' THEN 'replica identity of' END,
  CASE WHEN c.reltablespace <> 0 THEN 'tablespace of' END,
  CASE WHEN c.reloftype <> 0 THEN 'link to the type of' END,
  CASE WHEN EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND atttypid = 'oid'::regtype AND attnum > 0)
    AND EXISTS (SELECT FROM pg_catalog.pg_largeobject_metadata) THEN 'large objects of' END]) AS what
WHERE what IS NOT NULL
