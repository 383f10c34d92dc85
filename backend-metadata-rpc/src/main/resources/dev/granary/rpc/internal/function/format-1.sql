-- A regclass is dumped as a name, so these rows say what became of a table after a dump and restore.
-- There is no unique key: the oid of a dropped table may be another table's after a restore.
CREATE TABLE _granary.anchor (
  id uuid NOT NULL DEFAULT gen_random_uuid(),
  relation regclass NOT NULL
);
