-- The types and sequences of a schema, in the shape of the record Shared, and each sequence's value.
-- Whatever is in a schema depends on it, which finds it without a scan of the catalogue.
WITH inside AS MATERIALIZED (
  SELECT d.classid, d.objid
  FROM pg_catalog.pg_depend d
  WHERE d.refclassid = 'pg_catalog.pg_namespace'::regclass
    AND d.refobjid = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = ?::name)
    AND NOT EXISTS (SELECT FROM pg_catalog.pg_depend WHERE classid = d.classid AND objid = d.objid AND deptype = 'e' OFFSET 0)
), sequence AS (
  SELECT q.oid, q.relname, s.*, d.deptype, d.refobjid, d.refobjsubid
  FROM inside
  JOIN pg_catalog.pg_sequence s ON inside.classid = 'pg_catalog.pg_class'::regclass AND s.seqrelid = inside.objid
  JOIN pg_catalog.pg_class q ON q.oid = s.seqrelid
  LEFT JOIN pg_catalog.pg_depend d ON d.classid = q.tableoid AND d.objid = q.oid AND d.refclassid = q.tableoid AND d.deptype IN ('a', 'i')
)
SELECT json_build_object(
  'types', ARRAY(
    SELECT json_build_object(
      'name', t.typname,
      'domain', t.typtype = 'd',
      'text', CASE t.typtype
        WHEN 'e' THEN format('ENUM (%s)', (
          SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_catalog.pg_enum WHERE enumtypid = t.oid))
        WHEN 'c' THEN format('(%s)', (
          SELECT string_agg(concat_ws(' ', quote_ident(attname), format_type(atttypid, atttypmod),
            'COLLATE ' || nullif(attcollation, 0)::regcollation), ', ' ORDER BY attnum)
          FROM pg_catalog.pg_attribute WHERE attrelid = t.typrelid AND NOT attisdropped))
        WHEN 'r' THEN (
          SELECT format('RANGE (%s)', concat_ws(', ', 'subtype = ' || format_type(r.rngsubtype, NULL),
            'multirange_type_name = ' || format_type(r.rngmultitypid, NULL),
            'collation = ' || nullif(r.rngcollation, 0)::regcollation,
            'subtype_diff = ' || nullif(r.rngsubdiff::oid, 0)::regproc,
            (SELECT format('subtype_opclass = %s.%I', opcnamespace::regnamespace, opcname)
             FROM pg_catalog.pg_opclass WHERE oid = r.rngsubopc AND NOT opcdefault)))
          FROM pg_catalog.pg_range r WHERE r.rngtypid = t.oid)
        ELSE concat_ws(' ', format_type(t.typbasetype, t.typtypmod),
          'COLLATE ' || nullif(t.typcollation, 0)::regcollation,
          'DEFAULT ' || pg_get_expr(t.typdefaultbin, 0),
          CASE WHEN t.typnotnull THEN 'NOT NULL' END,
          (SELECT string_agg(format('CONSTRAINT %I %s', conname, pg_get_constraintdef(oid)), ' ' ORDER BY conname)
           FROM pg_catalog.pg_constraint WHERE contypid = t.oid AND contype = 'c' AND convalidated)) END,
      'uses', ARRAY(
        SELECT DISTINCT e.typname
        FROM pg_catalog.pg_depend d
        JOIN pg_catalog.pg_type u ON d.refclassid = t.tableoid AND u.oid = d.refobjid
        JOIN pg_catalog.pg_type e ON e.oid = coalesce(
          (SELECT rngtypid FROM pg_catalog.pg_range WHERE rngmultitypid IN (u.oid, u.typelem)), nullif(u.typelem, 0), u.oid)
        WHERE ((d.classid = t.tableoid AND d.objid = t.oid) OR (d.classid = 'pg_catalog.pg_class'::regclass AND d.objid = t.typrelid))
          AND d.deptype = 'n' AND e.typnamespace = t.typnamespace ORDER BY 1),
      'comment', obj_description(t.oid, 'pg_type'))
    FROM inside JOIN pg_catalog.pg_type t ON inside.classid = 'pg_catalog.pg_type'::regclass AND t.oid = inside.objid
    WHERE t.typtype IN ('e', 'd', 'r', 'c') ORDER BY t.typname),
  'sequences', ARRAY(
    SELECT json_build_object(
      'name', s.relname,
      'options', format('AS %s INCREMENT %s MINVALUE %s MAXVALUE %s START %s CACHE %s %s', format_type(s.seqtypid, NULL),
        s.seqincrement, s.seqmin, s.seqmax, s.seqstart, s.seqcache, CASE WHEN s.seqcycle THEN 'CYCLE' ELSE 'NO CYCLE' END),
      'table', (SELECT relname FROM pg_catalog.pg_class WHERE oid = s.refobjid),
      'column', (SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = s.refobjid AND attnum = s.refobjsubid),
      'comment', obj_description(s.oid, 'pg_class'))
    FROM sequence s WHERE s.deptype IS DISTINCT FROM 'i' ORDER BY s.relname)
)::text, (
  SELECT coalesce(json_object_agg(relname, reached) FILTER (WHERE reached IS NOT NULL), '{}')
  FROM (SELECT relname, CASE WHEN has_sequence_privilege(oid, 'SELECT, USAGE') THEN pg_sequence_last_value(oid) END FROM sequence) AS value (relname, reached)
)::text
