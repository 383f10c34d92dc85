-- The tables of a schema that can be versioned. A partition belongs to its root.
SELECT c.oid::bigint, c.relname
FROM pg_catalog.pg_depend d
JOIN pg_catalog.pg_class c ON d.classid = 'pg_catalog.pg_class'::regclass AND c.oid = d.objid
WHERE d.refclassid = 'pg_catalog.pg_namespace'::regclass
  AND d.refobjid = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = ?::name)
  AND c.relkind IN ('r', 'p') AND NOT c.relispartition
  AND NOT EXISTS (SELECT FROM pg_catalog.pg_depend WHERE classid = d.classid AND objid = c.oid AND deptype = 'e' OFFSET 0)
  AND (c.relkind = 'r' OR NOT EXISTS (
    SELECT FROM pg_partition_tree(c.oid) tree JOIN pg_catalog.pg_class p ON p.oid = tree.relid
    WHERE p.relkind = 'f' OR p.relnamespace <> c.relnamespace))
ORDER BY c.relname
