-- A number that changes whenever one of a table's rows in the catalogue is written, added or removed.
SELECT pg_catalog.sum(pg_catalog.hashtext(xmin::text)) FROM (
  SELECT xmin FROM pg_catalog.pg_class WHERE oid = {table}
  UNION ALL SELECT xmin FROM pg_catalog.pg_attribute WHERE attrelid = {table} AND attnum > 0
  UNION ALL SELECT label.xmin FROM pg_catalog.pg_attribute,
              LATERAL (SELECT xmin FROM pg_catalog.pg_enum WHERE enumtypid = atttypid OFFSET 0) AS label
            WHERE attrelid = {table} AND attnum > 0 AND atttypid >= 16384
  UNION ALL SELECT xmin FROM pg_catalog.pg_index WHERE indrelid = {table}
  UNION ALL SELECT xmin FROM pg_catalog.pg_constraint WHERE conrelid = {table}
  UNION ALL SELECT xmin FROM pg_catalog.pg_description
            WHERE objoid = {table} AND classoid = 'pg_catalog.pg_class'::regclass::oid) AS versions
