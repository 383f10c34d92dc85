-- 1 if a table was replaced, rewritten or altered after the transaction's moment. The catalogue's
-- rows are of that moment, while the functions answer for now.
SELECT count(*)
FROM pg_catalog.pg_class c
WHERE c.oid = ?::oid
  AND (c.oid IS DISTINCT FROM to_regclass(?)
    OR c.relfilenode <> coalesce(pg_relation_filenode(c.oid), 0)
    OR EXISTS (
      SELECT FROM pg_catalog.pg_attribute a
      WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
        AND a.attname IS DISTINCT FROM
          (pg_identify_object_as_address(c.tableoid, c.oid, a.attnum)).object_names[3]))
