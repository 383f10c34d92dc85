-- Drops every function and type of the schema, but the one that indexes use. Without CASCADE, so that
-- anything of the user's which depends on one stops it.
DO $$
DECLARE
  names text;
BEGIN
  names := (SELECT string_agg(oid::regprocedure::text, ', ') FROM pg_catalog.pg_proc
            WHERE pronamespace = '_granary'::regnamespace AND proname <> 'fold_case');
  IF names IS NOT NULL THEN
    EXECUTE 'DROP FUNCTION ' || names;
  END IF;
  names := (
    SELECT string_agg(t.oid::regtype::text, ', ') FROM pg_catalog.pg_type t LEFT JOIN pg_catalog.pg_class c ON c.oid = t.typrelid
    WHERE t.typnamespace = '_granary'::regnamespace AND (t.typtype = 'd' OR c.relkind = 'c'));
  IF names IS NOT NULL THEN
    EXECUTE 'DROP TYPE ' || names;
  END IF;
END $$;
