-- All that would go, or stand in the way, if some tables and types were dropped: one document for
-- each, in the shape of the record Dependent. The parameters are the tables' oids and the types' names.
WITH RECURSIVE doomed (class, id) AS (
  SELECT 'pg_catalog.pg_class'::regclass::oid, unnest(?::oid[])
  UNION
  SELECT 'pg_catalog.pg_type'::regclass::oid, unnest(?::regtype[])::oid
  UNION
  SELECT CASE WHEN r.oid IS NULL THEN d.classid ELSE 'pg_catalog.pg_class'::regclass::oid END, coalesce(r.ev_class, d.objid)
  FROM doomed
  JOIN pg_catalog.pg_depend d ON d.refclassid = doomed.class AND d.refobjid = doomed.id
  LEFT JOIN pg_catalog.pg_rewrite r ON d.classid = 'pg_catalog.pg_rewrite'::regclass AND r.oid = d.objid AND r.rulename = '_RETURN'
  WHERE CASE d.classid
    WHEN 'pg_catalog.pg_type'::regclass THEN d.deptype = 'i'
    WHEN 'pg_catalog.pg_proc'::regclass THEN d.deptype = 'n' AND NOT EXISTS (
      SELECT FROM pg_catalog.pg_depend WHERE classid = d.classid AND objid = d.objid AND deptype IN ('i', 'e'))
    ELSE d.classid = ANY ('{pg_catalog.pg_rewrite, pg_catalog.pg_trigger, pg_catalog.pg_policy,
      pg_catalog.pg_statistic_ext, pg_catalog.pg_publication_rel}'::regclass[]) END
), relation AS (
  SELECT c.*, c.tableoid AS class, format('%s.%I', c.relnamespace::regnamespace, c.relname) AS name,
    CASE c.relkind WHEN 'v' THEN 'VIEW' WHEN 'm' THEN 'MATERIALIZED VIEW' ELSE 'TABLE' END AS kind
  FROM doomed JOIN pg_catalog.pg_class c ON doomed.class = 'pg_catalog.pg_class'::regclass AND c.oid = doomed.id
), access AS (
  -- The new relation may have got default privileges that the old one had lost.
  SELECT c.oid, ARRAY[format('DO %L', format(
      'DECLARE who text; BEGIN FOR who IN SELECT CASE grantee WHEN 0 THEN ''PUBLIC'' ELSE grantee::regrole::text END
       FROM pg_catalog.pg_class, aclexplode(relacl) WHERE oid = %L::regclass AND grantee <> relowner
       LOOP EXECUTE %L || who; END LOOP; END', c.name, 'REVOKE ALL ON ' || c.name || ' FROM '))]
    || ARRAY(
      SELECT format('GRANT %s %s ON %s TO %s %s', g.privilege_type, '(' || quote_ident(acl.attname) || ')', c.name,
        CASE g.grantee WHEN 0 THEN 'PUBLIC' ELSE g.grantee::regrole::text END, CASE WHEN g.is_grantable THEN 'WITH GRANT OPTION' END)
      FROM (SELECT NULL::name, c.relacl
            UNION ALL SELECT attname, attacl FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND NOT attisdropped) AS acl (attname, items),
        aclexplode(acl.items) g
      WHERE g.grantee <> c.relowner)
    || ARRAY[
      CASE WHEN c.relrowsecurity THEN format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', c.name) END,
      CASE WHEN c.relforcerowsecurity THEN format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', c.name) END,
      CASE WHEN c.relowner <> (SELECT oid FROM pg_catalog.pg_roles WHERE rolname = current_user)
        THEN format('ALTER TABLE %s OWNER TO %s', c.name, c.relowner::regrole) END] AS statements
  FROM relation c
), dependent (label, relation, drop, statements) AS (
  SELECT pg_describe_object(c.class, c.oid, 0), NULL::oid, format('DROP %s %s', c.kind, c.name),
    ARRAY[format('CREATE %s %s %s AS %s %s', c.kind, c.name, 'WITH (' || array_to_string(c.reloptions, ', ') || ')',
        rtrim(pg_get_viewdef(c.oid), ';'), CASE WHEN NOT c.relispopulated THEN 'WITH NO DATA' END),
      format('COMMENT ON %s %s IS %L', c.kind, c.name, obj_description(c.oid, 'pg_class'))]
    || ARRAY(SELECT pg_get_indexdef(indexrelid) FROM pg_catalog.pg_index WHERE indrelid = c.oid)
    || ARRAY(
      SELECT unnest(ARRAY[
        'COMMENT ON COLUMN ' || format('%s.%I', c.name, attname) || ' IS ' || quote_literal(col_description(c.oid, attnum)),
        (SELECT format('ALTER VIEW %s ALTER %I SET DEFAULT %s', c.name, attname, pg_get_expr(adbin, adrelid))
         FROM pg_catalog.pg_attrdef WHERE adrelid = c.oid AND adnum = attnum)])
      FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND attnum > 0)
    || access.statements
  FROM relation c JOIN access USING (oid) WHERE c.kind <> 'TABLE'
  UNION ALL
  SELECT 'grants on ' || pg_describe_object(c.class, c.oid, 0), c.oid, NULL, access.statements
  FROM relation c JOIN access USING (oid)
  WHERE c.kind = 'TABLE' AND (cardinality(array_remove(access.statements, NULL)) > 1 OR c.relacl IS NOT NULL)
  UNION ALL
  SELECT 'replica identity of ' || pg_describe_object(c.class, c.oid, 0), c.oid, NULL,
    ARRAY[format('ALTER TABLE %s REPLICA IDENTITY %s', c.name, CASE c.relreplident WHEN 'f' THEN 'FULL' ELSE coalesce((
      SELECT 'USING INDEX ' || quote_ident(x.relname) FROM pg_catalog.pg_index JOIN pg_catalog.pg_class x ON x.oid = indexrelid
      WHERE indrelid = c.oid AND indisreplident), 'NOTHING') END)]
  FROM relation c WHERE c.kind = 'TABLE' AND c.relreplident <> 'd'
  UNION ALL
  SELECT pg_describe_object(class, id, 0), t.tgrelid, format('DROP TRIGGER IF EXISTS %I ON %s', t.tgname, t.tgrelid::regclass),
    ARRAY[pg_get_triggerdef(t.oid),
      'ALTER TABLE ' || t.tgrelid::regclass || CASE t.tgenabled WHEN 'D' THEN ' DISABLE' WHEN 'A' THEN ' ENABLE ALWAYS'
        WHEN 'R' THEN ' ENABLE REPLICA' END || ' TRIGGER ' || quote_ident(t.tgname),
      format('COMMENT ON TRIGGER %I ON %s IS %L', t.tgname, t.tgrelid::regclass, obj_description(t.oid, 'pg_trigger'))]
  FROM doomed JOIN pg_catalog.pg_trigger t ON class = 'pg_catalog.pg_trigger'::regclass AND t.oid = id
  WHERE NOT t.tgisinternal AND t.tgparentid = 0 AND NOT starts_with(t.tgname, '_granary_track_')
  UNION ALL
  SELECT pg_describe_object(class, id, 0), r.ev_class, format('DROP RULE IF EXISTS %I ON %s', r.rulename, r.ev_class::regclass),
    ARRAY[pg_get_ruledef(r.oid),
      'ALTER TABLE ' || r.ev_class::regclass || CASE r.ev_enabled WHEN 'D' THEN ' DISABLE' WHEN 'A' THEN ' ENABLE ALWAYS'
        WHEN 'R' THEN ' ENABLE REPLICA' END || ' RULE ' || quote_ident(r.rulename)]
  FROM doomed JOIN pg_catalog.pg_rewrite r ON class = 'pg_catalog.pg_rewrite'::regclass AND r.oid = id
  UNION ALL
  SELECT pg_describe_object(class, id, 0), p.polrelid, format('DROP POLICY IF EXISTS %I ON %s', p.polname, p.polrelid::regclass),
    ARRAY[format('CREATE POLICY %I ON %s AS %s FOR %s TO %s %s %s', p.polname, p.polrelid::regclass,
      CASE WHEN p.polpermissive THEN 'PERMISSIVE' ELSE 'RESTRICTIVE' END,
      CASE p.polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
      (SELECT string_agg(CASE who WHEN 0 THEN 'PUBLIC' ELSE who::regrole::text END, ', ') FROM unnest(p.polroles) who),
      'USING (' || pg_get_expr(p.polqual, p.polrelid) || ')', 'WITH CHECK (' || pg_get_expr(p.polwithcheck, p.polrelid) || ')')]
  FROM doomed JOIN pg_catalog.pg_policy p ON class = 'pg_catalog.pg_policy'::regclass AND p.oid = id
  UNION ALL
  SELECT pg_describe_object(class, id, 0), s.stxrelid, format('DROP STATISTICS IF EXISTS %s.%I', s.stxnamespace::regnamespace, s.stxname),
    ARRAY[pg_get_statisticsobjdef(s.oid)]
  FROM doomed JOIN pg_catalog.pg_statistic_ext s ON class = 'pg_catalog.pg_statistic_ext'::regclass AND s.oid = id
  UNION ALL
  SELECT pg_describe_object(class, id, 0), p.prrelid, NULL,
    ARRAY[format('ALTER PUBLICATION %I ADD TABLE ONLY %s %s %s', (SELECT pubname FROM pg_catalog.pg_publication WHERE oid = p.prpubid),
      p.prrelid::regclass,
      (SELECT '(' || string_agg(quote_ident(attname), ', ') || ')' FROM pg_catalog.pg_attribute WHERE attrelid = p.prrelid AND attnum = ANY (p.prattrs)),
      'WHERE (' || pg_get_expr(p.prqual, p.prrelid) || ')')]
  FROM doomed JOIN pg_catalog.pg_publication_rel p ON class = 'pg_catalog.pg_publication_rel'::regclass AND p.oid = id
  UNION ALL
  SELECT pg_describe_object(class, id, 0), NULL, format('DROP ROUTINE %s', f.oid::regprocedure),
    ARRAY[pg_get_functiondef(f.oid),
      format('COMMENT ON ROUTINE %s IS %L', f.oid::regprocedure, obj_description(f.oid, 'pg_proc')),
      CASE WHEN f.proacl IS NOT NULL THEN format('REVOKE ALL ON ROUTINE %s FROM PUBLIC', f.oid::regprocedure) END]
    || ARRAY(
      SELECT format('GRANT EXECUTE ON ROUTINE %s TO %s %s', f.oid::regprocedure,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
      FROM aclexplode(f.proacl) WHERE grantee <> f.proowner)
    || format('ALTER ROUTINE %s OWNER TO %s', f.oid::regprocedure, f.proowner::regrole)
  FROM doomed JOIN pg_catalog.pg_proc f ON class = 'pg_catalog.pg_proc'::regclass AND f.oid = id WHERE f.prokind <> 'a'
)
SELECT json_build_object(
  'label', label,
  'table', (SELECT relname FROM relation WHERE oid = dependent.relation AND kind = 'TABLE'),
  'drop', drop,
  'statements', array_remove(statements, NULL))::text
FROM dependent ORDER BY label
