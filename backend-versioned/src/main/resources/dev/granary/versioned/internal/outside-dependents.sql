-- What DROP SCHEMA CASCADE would take from other schemas: all that needs one of the schema's own
-- things, and is neither in the schema nor a part of something that is.
WITH RECURSIVE own (class, id) AS (
  SELECT classid, objid FROM pg_catalog.pg_depend
  WHERE refclassid = 'pg_catalog.pg_namespace'::regclass AND refobjid = to_regnamespace(quote_ident(?))
  UNION
  SELECT d.classid, d.objid FROM own JOIN pg_catalog.pg_depend d ON d.refclassid = own.class AND d.refobjid = own.id
  WHERE d.deptype <> 'n' AND NOT EXISTS (
    SELECT FROM pg_catalog.pg_class c
    WHERE d.classid = c.tableoid AND c.oid = d.objid AND c.relispartition AND c.relnamespace <> to_regnamespace(quote_ident(?)))
)
SELECT DISTINCT coalesce(
  (SELECT pg_describe_object('pg_catalog.pg_class'::regclass, ev_class, 0) FROM pg_catalog.pg_rewrite
   WHERE tableoid = d.classid AND oid = d.objid AND rulename = '_RETURN'),
  pg_describe_object(d.classid, d.objid, d.objsubid))
FROM own JOIN pg_catalog.pg_depend d ON d.refclassid = own.class AND d.refobjid = own.id
WHERE (d.classid, d.objid) NOT IN (TABLE own)
ORDER BY 1
