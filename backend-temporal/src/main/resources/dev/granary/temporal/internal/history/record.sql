-- Brings history up to date with some rows of a primary table. A version that began at this very
-- time is replaced, not closed, so that no period is empty.
WITH probe AS MATERIALIZED (
  SELECT given.*, last.ctid AS place, last.ctid IS NOT NULL AND last.valid_to IS NULL AS open,
         greatest({now}, last.valid_from, last.valid_to) AS since,
         last.valid_from >= {now} AND last.created = (SELECT _granary.transaction()) AS unseen
  FROM ({given}) AS given
  LEFT JOIN LATERAL (
    SELECT h.ctid, h.* FROM {history} AS h WHERE {sameKey} AND h.ended IS NULL ORDER BY h.valid_from DESC LIMIT 1
  ) AS last ON true
  WHERE CASE WHEN last.ctid IS NULL OR last.valid_to IS NOT NULL THEN given.present
             ELSE NOT given.present OR NOT record_image_eq(ROW({givenCells}), ROW({lastCells})) END
), {more} undone AS (
  DELETE FROM {history} WHERE ctid = ANY (ARRAY(SELECT place FROM probe WHERE open AND unseen))
), closed AS (
  UPDATE {history}
  SET valid_to = CASE WHEN valid_from < {now} THEN {now} END,
      closed = CASE WHEN valid_from < {now} THEN (SELECT _granary.transaction()) END,
      ended = CASE WHEN valid_from >= {now} THEN (SELECT _granary.transaction()) END
  WHERE ctid = ANY (ARRAY(SELECT place FROM probe WHERE open AND NOT unseen))
)
INSERT INTO {history} (valid_from, created, {cells})
SELECT since, (SELECT _granary.transaction()), {cells} FROM probe WHERE present
