#variable_conflict use_column
DECLARE
  granary_now timestamptz;
  granary_fresh boolean;
BEGIN
  IF TG_LEVEL = 'ROW' THEN
    PERFORM;
  ELSIF TG_OP = 'DELETE' THEN
    PERFORM FROM old_rows LIMIT 1;
  ELSE
    PERFORM FROM new_rows LIMIT 1;
  END IF;
  IF NOT FOUND OR _granary.setting('paused') = {id} THEN
    RETURN NULL;
  ELSIF _granary.signature(TG_RELID) <> {signature} OR TG_TABLE_NAME <> {name} THEN
    RAISE feature_not_supported USING MESSAGE = format(
      'The definition of table %I was changed with SQL, and its history lacks that. Adopt it again first', TG_TABLE_NAME);
  END IF;
  -- A dated update names its time for this table alone.
  granary_now := coalesce(_granary.setting('time_' || {id})::timestamptz, _granary.now());

  -- A subscription fires no statement triggers. It may defer none either, so it takes its turn to commit at once.
  IF TG_LEVEL = 'ROW' THEN
    IF _granary.setting('transaction') IS NULL THEN
      SET CONSTRAINTS _granary.stamp IMMEDIATE;
    END IF;
    IF TG_OP <> 'INSERT' THEN
      {replicatedOld};
    END IF;
    IF TG_OP <> 'DELETE' THEN
      {replicatedNew};
    END IF;
    RETURN NULL;
  END IF;

  -- If one statement writes the table twice, as through another trigger, the rows that this call is
  -- given may be out of date. Only their keys are used then.
  IF _granary.setting('recorded_' || {id}) = statement_timestamp()::text THEN
    IF TG_OP <> 'INSERT' THEN
      {holdOld};
      {rereadOld};
    END IF;
    IF TG_OP <> 'DELETE' THEN
      {holdNew};
      {rereadNew};
    END IF;
    RETURN NULL;
  END IF;
  PERFORM set_config('granary.recorded_' || {id}, statement_timestamp()::text, true);

  IF TG_OP = 'INSERT' THEN
    -- New keys need no look at the history, which would make their writers conflict.
    WITH held AS ({holdNew} RETURNING xmax = 0 AS fresh) SELECT bool_and(fresh) INTO granary_fresh FROM held;
    IF granary_fresh THEN
      INSERT INTO {history} (valid_from, created, {cells})
      SELECT granary_now, (SELECT _granary.transaction()), {cells} FROM ({newRows}) AS given;
      RETURN NULL;
    END IF;
  ELSIF TG_OP = 'DELETE' THEN
    {holdOld};
    {recordOld};
    RETURN NULL;
  ELSIF EXISTS ({vacatedKeys}) THEN
    {holdOld};
    {holdNew};
    {recordVacated};
  END IF;
  {recordNew};
  RETURN NULL;
END
