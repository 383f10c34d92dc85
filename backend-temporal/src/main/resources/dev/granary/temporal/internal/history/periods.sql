-- Each version with its system period. One that a later transaction closed was believed open until then.
SELECT {cells}, h.valid_from, belief.valid_to, since.committed AS system_from, until.committed AS system_to,
       made.who, made.why, ender.who AS ended_by, ender.why AS ended_why
FROM {history} AS h
JOIN _granary.transactions AS made ON made.id = h.created
CROSS JOIN LATERAL (
  SELECT NULL::timestamptz AS valid_to, h.created AS first, h.closed AS last WHERE h.closed <> h.created
  UNION ALL
  SELECT h.valid_to, coalesce(h.closed, h.created), h.ended WHERE (h.closed = h.ended) IS NOT TRUE
) AS belief
JOIN _granary.transactions AS since ON since.id = belief.first
LEFT JOIN _granary.transactions AS until ON until.id = belief.last
LEFT JOIN _granary.transactions AS ender ON ender.id = coalesce(belief.last, h.closed, (
  -- What a correction leaves of a version has the end of that version, and so the same ender.
  WITH RECURSIVE origin (created, closed, depth) AS (
    SELECT h.created, h.closed, 0 WHERE h.valid_to IS NOT NULL
    UNION ALL
    SELECT e.created, e.closed, depth + 1 FROM origin JOIN {history} AS e
      ON {sameKey} AND e.ended = origin.created AND e.valid_to = h.valid_to AND e.created <> e.ended
    WHERE origin.closed IS NULL)
  SELECT coalesce(closed, created) FROM origin ORDER BY depth DESC LIMIT 1))
