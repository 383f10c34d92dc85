-- Makes the changed portions true. What they leave of a version is kept: in place if an open version
-- only loses its end, and otherwise as new versions.
-- A hash or merge join would read all of the history to close a few versions.
SET LOCAL enable_hashjoin = off;
SET LOCAL enable_mergejoin = off;
WITH taken AS (
  SELECT {key}, range_agg(tstzrange(valid_from, valid_to)) AS periods FROM pg_temp.portions WHERE changed GROUP BY {key}
), hit AS MATERIALIZED (
  SELECT found.*, kept, found.valid_to IS NULL AND kept = tstzmultirange(tstzrange(found.valid_from, upper(kept)))
                        AND NOT isempty(kept) AS shortened
  FROM taken AS given,
       LATERAL (SELECT h.ctid AS place, h.* FROM {history} AS h
                WHERE {sameKey} AND h.ended IS NULL AND tstzrange(h.valid_from, h.valid_to) && periods OFFSET 0) AS found,
       LATERAL (SELECT tstzmultirange(tstzrange(found.valid_from, found.valid_to)) - periods AS kept) AS rest
), undone AS (
  DELETE FROM {history} WHERE ctid = ANY (ARRAY(SELECT place FROM hit WHERE NOT shortened AND created = {own}))
), ended AS (
  UPDATE {history} SET ended = {own}
  WHERE ctid = ANY (ARRAY(SELECT place FROM hit WHERE NOT shortened AND created <> {own}))
), closed AS (
  UPDATE {history} AS h SET valid_to = upper(kept), closed = {own} FROM hit WHERE shortened AND h.ctid = hit.place
)
INSERT INTO {history} (valid_from, valid_to, created, {cells})
SELECT lower(piece), upper(piece), {own}, {cells} FROM hit, unnest(kept) AS piece WHERE NOT shortened
UNION ALL
SELECT valid_from, valid_to, {own}, {cells} FROM pg_temp.portions WHERE changed AND present;
SET LOCAL enable_hashjoin TO DEFAULT;
SET LOCAL enable_mergejoin TO DEFAULT
