-- The body of a tracking trigger, as a format string. Its arguments are: 1 a condition that the key's
-- columns still have their names, 2 those columns as text, 3 an array of them all, 4 their number.
#variable_conflict use_column
DECLARE
  -- An array holds at most 1 GB.
  most CONSTANT integer := 250000 * %4$s;
  before text[];
  after text[];
BEGIN
  -- The statements below are planned only when they are reached, so no ALTER TABLE can break a write.
  IF (%1$s) IS NOT TRUE THEN
    INSERT INTO _granary.pending VALUES (TG_RELID, NULL);
    RETURN NULL;
  END IF;
  IF TG_OP <> 'INSERT' THEN
    SELECT %3$s INTO before FROM (SELECT %2$s FROM old_rows AS written LIMIT 250001) AS few;
    IF cardinality(before) > most THEN
      INSERT INTO _granary.pending
      SELECT TG_RELID, %3$s FROM (SELECT %2$s, row_number() OVER () / 50000 AS part FROM old_rows AS written) AS many GROUP BY part;
    ELSIF before IS NOT NULL THEN
      INSERT INTO _granary.pending VALUES (TG_RELID, before);
    END IF;
  END IF;
  IF TG_OP <> 'DELETE' THEN
    SELECT %3$s INTO after FROM (SELECT %2$s FROM new_rows AS written LIMIT 250001) AS few;
    IF cardinality(after) > most THEN
      INSERT INTO _granary.pending
      SELECT TG_RELID, %3$s FROM (SELECT %2$s, row_number() OVER () / 50000 AS part FROM new_rows AS written) AS many GROUP BY part;
    ELSIF after IS DISTINCT FROM before THEN
      INSERT INTO _granary.pending VALUES (TG_RELID, after);
    END IF;
  END IF;
  RETURN NULL;
END
