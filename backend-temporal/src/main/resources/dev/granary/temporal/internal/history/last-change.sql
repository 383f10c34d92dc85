-- For each wanted key, who last changed what is believed about its row at a valid time. A row that
-- was written with an end before that time has no such change, and was ended by that write.
SELECT coalesce(last.who, ''), coalesce(last.why, '')
FROM jsonb_array_elements(?::jsonb) WITH ORDINALITY AS wanted (parts, place)
LEFT JOIN LATERAL (
  SELECT t.who, t.why
  FROM {history} AS h,
    LATERAL (VALUES (h.created, (h.valid_to IS NULL OR h.valid_to > {valid} OR h.closed <> h.created) IS TRUE),
                    (h.closed, h.valid_to <= {valid}),
                    (h.ended, h.valid_to IS NULL OR h.valid_to > {valid})) AS event (id, reaches)
    JOIN _granary.transactions AS t ON t.id = event.id
  WHERE {isWanted} AND h.valid_from <= {valid} AND t.committed <= {known} AND (reaches OR event.id = h.created)
  ORDER BY reaches DESC, CASE WHEN NOT reaches THEN h.valid_from END DESC, t.committed DESC LIMIT 1
) AS last ON true
ORDER BY place
