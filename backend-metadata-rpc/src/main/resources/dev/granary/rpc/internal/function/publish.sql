-- Every role may call the functions, since they can do nothing that the role could not.
DO $$
BEGIN
  PERFORM make_private('SCHEMA _granary', nspacl, nspowner) FROM pg_namespace WHERE nspname = '_granary';
  PERFORM make_private('TABLE ' || oid::regclass, relacl, relowner) FROM pg_class WHERE relnamespace = '_granary'::regnamespace AND relkind = 'r';
END $$;
GRANT USAGE ON SCHEMA _granary TO PUBLIC;
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA _granary TO PUBLIC;
GRANT SELECT ON _granary._granary_format TO PUBLIC;
GRANT SELECT, INSERT (relation) ON _granary.anchor TO PUBLIC;
GRANT SELECT, INSERT, UPDATE ON _granary.schema_change TO PUBLIC;
