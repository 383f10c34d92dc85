-- Default privileges must not open the schema to other roles.
CREATE SCHEMA _granary_service;
DO $$
DECLARE
  other oid;
BEGIN
  FOR other IN
    SELECT DISTINCT grantee FROM pg_namespace, aclexplode(nspacl) WHERE nspname = '_granary_service' AND grantee <> nspowner
  LOOP
    EXECUTE format('REVOKE ALL ON SCHEMA _granary_service FROM %s', CASE other WHEN 0 THEN 'PUBLIC' ELSE other::regrole::text END);
  END LOOP;
END $$;
