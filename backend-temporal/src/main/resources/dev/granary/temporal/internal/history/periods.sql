-- Each version with its system period. One that a later transaction closed was believed open until then.
SELECT {cells}, h.valid_from, belief.valid_to, since.committed AS system_from, until.committed AS system_to,
       made.who, made.why
FROM {history} AS h
JOIN _granary.transactions AS made ON made.id = h.created
CROSS JOIN LATERAL (
  SELECT NULL::timestamptz AS valid_to, h.created AS first, h.closed AS last WHERE h.closed <> h.created
  UNION ALL
  SELECT h.valid_to, coalesce(h.closed, h.created), h.ended WHERE (h.closed = h.ended) IS NOT TRUE
) AS belief
JOIN _granary.transactions AS since ON since.id = belief.first
LEFT JOIN _granary.transactions AS until ON until.id = belief.last
