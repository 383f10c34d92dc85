package dev.granary.temporal.internal.history;

import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.Period;
import dev.granary.value.Row;
import java.util.List;

/** Changes one portion of valid time, and keeps what lies outside it. */
public final class Correction {
  private final Timeline timeline;
  private final String from;
  private final String to;

  public Correction(Timeline timeline, Period portion) {
    this.timeline = timeline;
    this.from = Times.literal(portion.from());
    this.to = Times.literal(portion.to());
  }

  public Table table() {
    return timeline.table();
  }

  public long update(Filter filter, Row changes) {
    return timeline.apply(
        Sql.of(
                "SELECT %s, true AS present, %s AS changed, %s FROM "
                    .formatted(
                        clipped(),
                        timeline.differs(changes.columns()),
                        timeline.overlaid(changes.columns(), false)))
            .append(timeline.given(changes))
            .append(", ")
            .append(overlapping(filter)),
        timeline.leftOut(changes.columns()));
  }

  public long delete(Filter filter) {
    return timeline.apply(
        Sql.of(
                "SELECT %s, false AS present, true AS changed, %s FROM "
                    .formatted(clipped(), timeline.overlaid(List.of(), false)))
            .append(overlapping(filter)),
        List.of());
  }

  /** Nothing is written if one version says the same for all of the portion. */
  public long put(Row given) {
    Row row = timeline.withKeys(List.of(given)).get(0);
    return timeline.apply(
        Sql.of(
                "SELECT %s AS valid_from, %s AS valid_to, true AS present, %s AS changed, %s FROM "
                    .formatted(
                        from,
                        to,
                        timeline.differs(row.columns()),
                        timeline.overlaid(row.columns(), true)))
            .append(timeline.given(row))
            .append(
                " LEFT JOIN %s AS h ON %s AND h.ended IS NULL AND tstzrange(h.valid_from, h.valid_to) @> tstzrange(%s, %s)"
                    .formatted(
                        timeline.layout.tracked().history(),
                        timeline.layout.sameKey("h", "given"),
                        from,
                        to)),
        timeline.leftOut(row.columns()));
  }

  private String clipped() {
    return "greatest(h.valid_from, %s) AS valid_from, least(h.valid_to, %s) AS valid_to"
        .formatted(from, to);
  }

  private Sql overlapping(Filter filter) {
    return timeline.matching(
        "h.ended IS NULL AND tstzrange(h.valid_from, h.valid_to) && tstzrange(%s, %s)"
            .formatted(from, to),
        filter);
  }
}
