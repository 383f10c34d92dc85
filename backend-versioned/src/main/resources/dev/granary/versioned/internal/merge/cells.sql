-- The merged row for each wanted key k, from the base's row b, our row o and their row t.
-- "pick" is the version that gives the whole row: BOTH merges its cells, and NONE drops it.
-- "winner" is the version that settles a conflict, or OPEN.
SELECT %1$s,
  CASE pick
    WHEN 'OURS' THEN o.here IS NULL
    WHEN 'THEIRS' THEN t.here IS NULL
    WHEN 'BOTH' THEN winner = 'BASE' AND b.here IS NULL AND columns <> '{}'
    ELSE pick = 'NONE' END AS gone,
  CASE
    WHEN pick = 'OPEN' THEN 'EDIT_AND_DELETE'
    WHEN pick = 'BOTH' AND winner = 'OPEN' AND columns <> '{}' THEN CASE WHEN b.here THEN 'CELL' ELSE 'TWO_INSERTS' END
  END AS kind,
  columns
FROM %7$s AS k
%2$s,
LATERAL (
  SELECT coalesce(k.side, %3$s) AS winner,
    CASE WHEN o.here THEN 'OURS' WHEN t.here THEN 'THEIRS' END AS holder,
    CASE WHEN o.here AND t.here THEN %4$s WHEN o.here THEN %5$s ELSE %6$s END AS columns
  OFFSET 0
) AS facts,
LATERAL (
  SELECT CASE
    WHEN k.gone THEN 'NONE'
    WHEN k.whole THEN k.side
    WHEN holder IS NULL THEN 'NONE'
    WHEN o.here AND t.here THEN 'BOTH'
    WHEN b.here IS NULL OR (k.cells IS NOT NULL AND k.side IS NULL) THEN holder
    WHEN columns = '{}' THEN 'NONE'
    ELSE winner END AS pick
  OFFSET 0
) AS choice
