-- Roles and grants.

CREATE FUNCTION describe_role(name text) RETURNS json LANGUAGE sql STABLE AS $$
  SELECT json_build_object('oid', r.oid::bigint, 'name', rolname, 'login', rolcanlogin, 'superuser', rolsuper,
    'member_of', ARRAY(SELECT DISTINCT pg_get_userbyid(roleid) FROM pg_auth_members WHERE member = r.oid ORDER BY 1))
  FROM pg_roles r WHERE rolname = name
$$;

CREATE FUNCTION current_login() RETURNS json LANGUAGE sql AS $$
  SELECT admit();
  SELECT describe_role(current_user)
$$;

CREATE FUNCTION list_roles() RETURNS json LANGUAGE sql AS $$
  SELECT admit();
  SELECT json_agg(describe_role(rolname) ORDER BY rolname) FROM pg_roles WHERE NOT starts_with(rolname, 'pg_')
$$;

-- The secret is a SCRAM verifier, so that no password reaches the server or its log.
CREATE FUNCTION add_role(name text, secret text) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  PERFORM admit();
  EXECUTE format('CREATE ROLE %s %s', identifier(name), 'LOGIN PASSWORD ' || quote_literal(secret));
  RETURN describe_role(name);
END $$;

CREATE FUNCTION set_membership(role text, member text, joined boolean) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  PERFORM admit();
  EXECUTE format(CASE WHEN joined THEN 'GRANT %s TO %s' ELSE 'REVOKE %s FROM %s' END, identifier(role), identifier(member));
  IF NOT joined AND describe_role(member)::jsonb -> 'member_of' ? role THEN
    PERFORM fail('42501', 'Another role made %s a member of %s, and only that one can end it.', shown(member), shown(role));
  END IF;
  RETURN describe_role(member);
END $$;

CREATE FUNCTION delete_role(name text) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  PERFORM admit();
  EXECUTE 'DROP ROLE ' || identifier(name);
  RETURN NULL;
END $$;

-- A table, some of its columns, a schema, or with no member the database.
CREATE FUNCTION find_target(given jsonb, OUT schema oid, OUT relation oid, OUT columns field[]) LANGUAGE plpgsql AS $$
DECLARE
  target grant_target := parse(NULL::grant_target, given);
BEGIN
  PERFORM admit();
  IF target."table" IS NULL AND target.columns IS NOT NULL OR target.columns = '[]' THEN
    PERFORM refuse('Give a table and at least one of its columns, or no columns.');
  END IF;
  schema := CASE WHEN target.schema IS NOT NULL THEN find_schema(target.schema) END;
  IF target."table" IS NOT NULL THEN
    relation := find_table(target."table", schema);
    columns := find_fields(fields_of(relation), target.columns, false);
  END IF;
END $$;

CREATE FUNCTION grants_on(schema oid, relation oid) RETURNS jsonb LANGUAGE sql STABLE AS $$
  SELECT coalesce(jsonb_agg(g ORDER BY g.role, g."column" NULLS FIRST, g.privilege), '[]') FROM (
    SELECT DISTINCT CASE grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(grantee) END AS role,
      lower(privilege_type) AS privilege, attnum AS "column"
    FROM (
      SELECT coalesce(relacl, acldefault('r', relowner)), NULL::smallint FROM pg_class WHERE oid = relation
      UNION ALL SELECT attacl, attnum FROM pg_attribute WHERE attrelid = relation AND NOT attisdropped
      UNION ALL SELECT coalesce(nspacl, acldefault('n', nspowner)), NULL FROM pg_namespace WHERE oid = schema AND relation IS NULL
      UNION ALL SELECT coalesce(datacl, acldefault('d', datdba)), NULL FROM pg_database
        WHERE datname = current_database() AND num_nonnulls(schema, relation) = 0
    ) rights (list, attnum), aclexplode(list)) g
$$;

CREATE FUNCTION list_grants(target jsonb) RETURNS json LANGUAGE sql AS $$
  SELECT grants_on(schema, relation)::json FROM find_target(target)
$$;

-- PostgreSQL only warns of a GRANT or REVOKE that did nothing, so the outcome is checked.
CREATE FUNCTION set_grants(target jsonb, role text, privileges jsonb, granted boolean) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  place record := find_target(target);
  object text := coalesce('TABLE ' || place.relation::regclass, 'SCHEMA ' || place.schema::regnamespace,
                          'DATABASE ' || quote_ident(current_database()));
  privilege text;
  item jsonb;
BEGIN
  FOREACH item IN ARRAY items(privileges) LOOP
    privilege := choice('privilege', item #>> '{}',
      'select', 'insert', 'update', 'delete', 'truncate', 'references', 'trigger', 'usage', 'create', 'connect', 'temporary');
    EXECUTE format(CASE WHEN granted THEN 'GRANT %s %s ON %s TO %s' ELSE 'REVOKE %s %s ON %s FROM %s' END,
      privilege, '(' || names_of(place.columns) || ')', object, identifier(role));
    IF EXISTS (
        SELECT FROM unnest(coalesce((SELECT array_agg(id) FROM unnest(place.columns)), '{NULL}')) id
        WHERE granted <> (grants_on(place.schema, place.relation)
          @> jsonb_build_array(jsonb_build_object('role', role, 'privilege', privilege, 'column', id)))) THEN
      PERFORM fail('42501', 'The role %s may not change this grant of %s.', shown(current_user), privilege);
    ELSIF NOT granted AND cardinality(place.columns) > 0 AND grants_on(place.schema, place.relation)
        @> jsonb_build_array(jsonb_build_object('role', role, 'privilege', privilege, 'column', NULL)) THEN
      PERFORM refuse('The role %s has %s on the whole table. Revoke that, and grant the columns that it keeps.', shown(role), privilege);
    END IF;
  END LOOP;
  RETURN grants_on(place.schema, place.relation);
END $$;
