-- One document for each of some tables and for each of their partitions, parents first, in the
-- shape of the record Member. Names are as the search path shows them.
WITH RECURSIVE member (oid, root, parent, level) AS (
  SELECT oid, oid, NULL::name, 0 FROM pg_catalog.pg_class WHERE oid = ANY (?::oid[])
  UNION ALL
  SELECT i.inhrelid, m.root, p.relname, m.level + 1
  FROM member m
  JOIN pg_catalog.pg_class p ON p.oid = m.oid AND p.relkind = 'p'
  JOIN pg_catalog.pg_inherits i ON i.inhparent = m.oid
)
SELECT json_build_object(
  'oid', c.oid::bigint,
  'root', m.root::bigint,
  'qualified', format('%s.%I', c.relnamespace::regnamespace, c.relname),
  'stale', c.relfilenode <> coalesce(pg_relation_filenode(c.oid), 0),
  'filtered', row_security_active(c.oid),
  'owned', pg_has_role(c.relowner, 'USAGE'),
  'inFamily', c.relkind = 'r' AND NOT c.relispartition AND
    EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE c.oid IN (inhrelid, inhparent)),
  'columnNumbers', ARRAY(SELECT attnum FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum),
  'keyIndex', coalesce((SELECT indexrelid::bigint FROM pg_catalog.pg_index WHERE indrelid = c.oid AND indisprimary), 0),
  'triggers', ARRAY(
    SELECT concat_ws(' ', t.tgenabled, (SELECT proname FROM pg_catalog.pg_proc WHERE oid = t.tgfoid),
      split_part(encode(t.tgargs, 'escape'), '\', 1))
    FROM pg_catalog.pg_trigger t WHERE t.tgrelid = c.oid AND starts_with(t.tgname, '_granary_track_')),
  -- Whatever changes rows without firing the triggers changes this text.
  'state', concat_ws(' ', c.oid, c.relfilenode,
    ARRAY(SELECT t.oid || ':' || t.xmin::text FROM pg_catalog.pg_trigger t
          WHERE t.tgrelid = c.oid AND starts_with(t.tgname, '_granary_track_') ORDER BY t.oid),
    -- A table that joins a parent, and leaves it again, has only newer rows for its columns to show for it.
    ARRAY(SELECT concat_ws(':', a.attnum, a.atttypid, a.xmin) FROM pg_catalog.pg_attribute a
          WHERE a.attrelid = c.oid AND a.attnum > 0 ORDER BY a.attnum),
    ARRAY(SELECT d.oid FROM pg_catalog.pg_attrdef d JOIN pg_catalog.pg_attribute a ON a.attrelid = d.adrelid AND a.attnum = d.adnum
          WHERE d.adrelid = c.oid AND a.attgenerated <> '' ORDER BY d.oid),
    ARRAY(SELECT e.enumlabel FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
          JOIN pg_catalog.pg_enum e ON e.enumtypid IN (t.oid, t.typelem, t.typbasetype) WHERE a.attrelid = c.oid ORDER BY a.attnum, e.oid),
    ARRAY(SELECT i.xmin::text FROM pg_catalog.pg_inherits i WHERE i.inhrelid = c.oid)),
  'uses', needs.uses,
  'outside', needs.outside,
  'part', json_build_object(
    'name', c.relname,
    'parent', m.parent,
    'bound', pg_get_expr(c.relpartbound, c.oid),
    'partitionKey', CASE WHEN c.relkind = 'p' THEN pg_get_partkeydef(c.oid) END,
    'inherits', ARRAY(
      SELECT p.relname FROM pg_catalog.pg_inherits i JOIN pg_catalog.pg_class p ON p.oid = i.inhparent
      WHERE i.inhrelid = c.oid AND NOT c.relispartition AND p.relnamespace = c.relnamespace ORDER BY i.inhseqno),
    'unlogged', c.relpersistence = 'u',
    'options', ARRAY(SELECT format('%I = %L', option_name, option_value) FROM pg_options_to_table(c.reloptions)),
    'comment', obj_description(c.oid, 'pg_class'),
    'columns', ARRAY(
      SELECT json_build_object(
        'name', a.attname,
        'type', format_type(a.atttypid, a.atttypmod),
        'builtIn', CASE WHEN t.typnamespace = 'pg_catalog'::regnamespace AND o.collisdeterministic IS NOT FALSE THEN t.typname END,
        'base', CASE WHEN o.collisdeterministic IS NOT FALSE THEN (
          WITH RECURSIVE under AS (
            SELECT t.typname, t.typnamespace, t.typbasetype
            UNION ALL
            SELECT b.typname, b.typnamespace, b.typbasetype FROM under JOIN pg_catalog.pg_type b ON b.oid = under.typbasetype)
          SELECT typname FROM under WHERE typbasetype = 0 AND typnamespace = 'pg_catalog'::regnamespace) END,
        'collation', o.oid::regcollation::text,
        'notNull', a.attnotnull AND NOT EXISTS (
          SELECT FROM pg_catalog.pg_constraint WHERE conrelid = c.oid AND contype = 'n' AND conkey[1] = a.attnum AND NOT convalidated),
        'expression', (SELECT pg_get_expr(adbin, adrelid) FROM pg_catalog.pg_attrdef WHERE adrelid = c.oid AND adnum = a.attnum),
        'computed', CASE a.attgenerated WHEN 's' THEN 'STORED' WHEN 'v' THEN 'VIRTUAL' END,
        'identity', (
          SELECT json_build_object('always', a.attidentity = 'a', 'sequence', q.relname,
            'options', format('INCREMENT %s MINVALUE %s MAXVALUE %s START %s CACHE %s %s', s.seqincrement,
              s.seqmin, s.seqmax, s.seqstart, s.seqcache, CASE WHEN s.seqcycle THEN 'CYCLE' ELSE 'NO CYCLE' END))
          FROM pg_catalog.pg_depend d
          JOIN pg_catalog.pg_sequence s ON s.seqrelid = d.objid
          JOIN pg_catalog.pg_class q ON q.oid = d.objid
          WHERE a.attidentity <> '' AND d.classid = c.tableoid AND d.deptype = 'i'
            AND d.refclassid = c.tableoid AND d.refobjid = c.oid AND d.refobjsubid = a.attnum),
        'settings', array_remove(ARRAY[
          CASE WHEN a.attstorage <> t.typstorage THEN 'STORAGE ' ||
            CASE a.attstorage WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' ELSE 'EXTENDED' END END,
          CASE a.attcompression WHEN 'p' THEN 'COMPRESSION pglz' WHEN 'l' THEN 'COMPRESSION lz4' END,
          CASE WHEN a.attstattarget >= 0 THEN 'STATISTICS ' || a.attstattarget END,
          -- Only a user's options: PostgreSQL 15.20 gives each new column one of its own, pg_attver.
          (SELECT '(' || string_agg(setting, ', ' ORDER BY setting) || ')'
           FROM unnest(a.attoptions) AS setting WHERE starts_with(setting, 'n_distinct'))], NULL),
        'comment', col_description(c.oid, a.attnum))
      FROM pg_catalog.pg_attribute a
      JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
      LEFT JOIN pg_catalog.pg_collation o ON o.oid = a.attcollation
      WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum),
    'checks', ARRAY(
      SELECT json_build_object('name', k.conname, 'text', pg_get_constraintdef(k.oid), 'valid', k.convalidated,
        'comment', obj_description(k.oid, 'pg_constraint'))
      FROM pg_catalog.pg_constraint k
      WHERE k.conrelid = c.oid AND k.contype = 'c' AND (k.coninhcount = 0 OR NOT c.relispartition) ORDER BY k.conname),
    'indexes', ARRAY(
      SELECT json_build_object(
        'name', x.relname,
        'unique', i.indisunique,
        'primary', i.indisprimary,
        'deferrable', NOT i.indimmediate,
        'constraint', k.oid IS NOT NULL,
        'clustered', i.indisclustered,
        'text', coalesce(pg_get_constraintdef(k.oid), regexp_replace(pg_get_indexdef(i.indexrelid),
          '^CREATE (UNIQUE )?INDEX ("([^"]|"")*"|[^ "]+) ON (ONLY )?("([^"]|"")*"|[^ ".]+)\.("([^"]|"")*"|[^ "]+) ', '')),
        'options', ARRAY(SELECT format('%I = %L', option_name, option_value) FROM pg_options_to_table(x.reloptions) WHERE k.oid IS NOT NULL),
        'columns', ARRAY(
          SELECT (SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND attnum = i.indkey[place])
          FROM generate_series(0, i.indnkeyatts - 1) place
          WHERE i.indexprs IS NULL AND i.indpred IS NULL AND NOT i.indisexclusion ORDER BY place),
        'comment', obj_description(x.oid, 'pg_class'),
        'constraintComment', obj_description(k.oid, 'pg_constraint'))
      FROM pg_catalog.pg_index i
      JOIN pg_catalog.pg_class x ON x.oid = i.indexrelid
      LEFT JOIN pg_catalog.pg_constraint k ON k.conrelid = c.oid AND k.conindid = i.indexrelid AND k.contype IN ('p', 'u', 'x')
      WHERE i.indrelid = c.oid AND i.indisvalid ORDER BY NOT i.indisprimary, x.relname),
    'foreignKeys', ARRAY(
      SELECT json_build_object(
        'name', k.conname,
        'columns', ARRAY(
          SELECT (SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND attnum = number)
          FROM unnest(k.conkey) WITH ORDINALITY AS part (number, place) ORDER BY place),
        'targetSchema', (SELECT nspname FROM pg_catalog.pg_namespace WHERE oid = f.relnamespace AND oid <> c.relnamespace),
        'target', f.relname,
        'targetColumns', ARRAY(
          SELECT (SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = f.oid AND attnum = number)
          FROM unnest(k.confkey) WITH ORDINALITY AS part (number, place) ORDER BY place),
        'beforeTarget', left(whole, strpos(whole, middle) - 1),
        'afterTarget', substr(whole, strpos(whole, middle) + length(middle) - 1),
        'comment', obj_description(k.oid, 'pg_constraint'))
      FROM pg_catalog.pg_constraint k
      JOIN pg_catalog.pg_class f ON f.oid = k.confrelid,
      pg_get_constraintdef(k.oid) AS whole,
      concat(' REFERENCES ', k.confrelid::regclass, '(') AS middle
      WHERE k.conrelid = c.oid AND k.contype = 'f' AND k.conparentid = 0 ORDER BY k.conname))
)::text
FROM member m
JOIN pg_catalog.pg_class c ON c.oid = m.oid,
-- The types and sequences of the schema that the table needs, and what it needs that is not versioned.
LATERAL (
  SELECT coalesce(array_agg(DISTINCT name) FILTER (WHERE name IS NOT NULL), '{}') AS uses,
    coalesce(array_agg(DISTINCT pg_describe_object(refclassid, refobjid, 0)) FILTER (WHERE name IS NULL), '{}') AS outside
  FROM (
    SELECT d.refclassid, d.refobjid, CASE d.refclassid
      WHEN c.tableoid THEN (SELECT relname FROM pg_catalog.pg_class WHERE oid = d.refobjid AND relnamespace = c.relnamespace)
      WHEN 'pg_catalog.pg_type'::regclass THEN (
        SELECT e.typname FROM pg_catalog.pg_type t
        JOIN pg_catalog.pg_type e ON e.oid = coalesce(
          (SELECT rngtypid FROM pg_catalog.pg_range WHERE rngmultitypid IN (t.oid, t.typelem)), nullif(t.typelem, 0), t.oid)
        WHERE t.oid = d.refobjid AND e.typnamespace = c.relnamespace AND e.typtype <> 'b') END AS name
    FROM (
      SELECT c.tableoid, c.oid
      UNION ALL SELECT tableoid, oid FROM pg_catalog.pg_attrdef WHERE adrelid = c.oid
      UNION ALL SELECT tableoid, oid FROM pg_catalog.pg_constraint WHERE conrelid = c.oid AND contype = 'c'
      UNION ALL SELECT c.tableoid, indexrelid FROM pg_catalog.pg_index WHERE indrelid = c.oid
    ) AS own (class, id),
    LATERAL (SELECT * FROM pg_catalog.pg_depend WHERE classid = own.class AND objid = own.id OFFSET 0) AS d
    WHERE d.deptype = 'n' AND d.refclassid <> 'pg_catalog.pg_namespace'::regclass
      AND (d.refclassid, d.refobjid) <> (c.tableoid, c.oid)
      AND (d.refclassid, d.refobjid) <> ('pg_catalog.pg_proc'::regclass, '_granary.fold_case(text)'::regprocedure::oid)
  ) AS needed
) AS needs
ORDER BY m.root, m.level, c.relname
