package dev.granary.temporal.internal.history;

import static java.util.stream.Collectors.joining;

import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.CopyText;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Writes rows into history as they were at one valid time. Each fact holds until the next change or
 * sighting of its row.
 */
public final class DatedWrites {
  private static final String GIVEN = "pg_temp.facts";

  /**
   * Some columns of a row, with its key.
   *
   * @param from when it began, which may be before it was seen
   * @param until when it ends at the latest
   */
  public record Fact(Row row, Instant from, Optional<Instant> until) {}

  private final Timeline timeline;
  private final SqlConnection connection;
  private final Layout layout;
  private final Instant time;
  private final CopyText lines = new CopyText();
  private List<String> columns = List.of();
  private long staged;

  public DatedWrites(Timeline timeline, Instant time) {
    this.timeline = timeline;
    this.connection = timeline.connection;
    this.layout = timeline.layout;
    this.time = time;
  }

  /** Writes facts of distinct keys and one shape. Returns how many were changes. */
  public long put(List<Fact> facts) {
    facts.forEach(this::stage);
    return finish(present(), timeline.leftOut(columns));
  }

  /**
   * Writes facts that begin at this time and are the latest of their rows: changes to open
   * versions, or else rows that have never existed. They are ordinary writes with a date, which
   * cost a fraction of {@link #put}. Returns false, with nothing written, if a later sighting may
   * end them or a constraint is in the way.
   */
  public boolean tryPutLatest(List<Fact> facts, boolean exist) {
    return facts.isEmpty()
        || (!timeline.sightings().anyAfter(Observations.ROWS, time)
            && timeline.primary.tryWrite(facts.stream().map(Fact::row).toList(), exist, time));
  }

  /** Ends the rows whose keys these are. Returns how many existed. */
  public long end(List<Fact> keys) {
    keys.forEach(this::stage);
    return finish(fromStage("false", "h.created IS NOT NULL"), List.of());
  }

  /** Adds a fact to the next {@link #putStaged}. All have the same columns, in any order. */
  public void stage(Fact fact) {
    if (staged == 0) {
      columns = fact.row().columns();
      connection.executeOnce(
          "CREATE TABLE %s (position bigint, valid_from timestamptz, until timestamptz, %s)"
              .formatted(
                  GIVEN,
                  columns.stream()
                      .map(
                          name ->
                              timeline.cell(name)
                                  + " "
                                  + PostgresTypes.declared(timeline.table().column(name).type()))
                      .collect(joining(", "))));
    }
    lines.add(ColumnType.LONG, ++staged);
    lines.add(ColumnType.TIMESTAMP, fact.from());
    lines.add(ColumnType.TIMESTAMP, fact.until().orElse(null));
    columns.forEach(
        name ->
            lines.add(
                timeline.table().column(name).type(),
                fact.row().has(name) ? fact.row().get(name) : null));
    lines.endLine();
    if (lines.length() > Batches.MAX_LENGTH) {
      lines.send(connection, GIVEN);
    }
  }

  /** The place, from 1, of the first staged fact whose row exists. */
  public OptionalLong firstExisting() {
    return first(
        "SELECT position FROM %s AS given, LATERAL (%s) AS h"
            .formatted(
                GIVEN, BitemporalPoint.at(time).version(layout, layout.sameKey("h", "given"))));
  }

  /** The place of the first staged fact whose key an earlier one has. */
  public OptionalLong firstRepeated() {
    return first(
        "SELECT position FROM (SELECT position, row_number() OVER (PARTITION BY %s ORDER BY position) FROM %s) AS given WHERE row_number > 1"
            .formatted(layout.keyCells(""), GIVEN));
  }

  public long putStaged() {
    return put(List.of());
  }

  /** Makes the staged facts the table's only rows. */
  public void replaceWithStaged() {
    if (staged == 0) {
      delete(Filter.all());
    } else {
      String others =
          "SELECT %s, false, true, %s%s FROM %s AS h WHERE %s AND NOT EXISTS (SELECT FROM %s AS given WHERE %s)"
              .formatted(
                  period(),
                  timeline.overlaid(List.of(), false),
                  ", NULL".repeat(timeline.leftOut(columns).size()),
                  layout.tracked().history(),
                  BitemporalPoint.at(time).holds(),
                  GIVEN,
                  layout.sameKey("h", "given"));
      finish(present() + " UNION ALL " + others, timeline.leftOut(columns));
    }
    timeline.sightings().addAll(time);
  }

  /** Returns how many rows match. */
  public long update(Filter filter, Row changes) {
    long matches = connection.number(Sql.of("SELECT count(*) FROM ").append(holding(filter)));
    timeline.apply(
        Sql.of(
                "SELECT %s, true AS present, %s AS changed, %s FROM "
                    .formatted(
                        period(),
                        timeline.differs(changes.columns()),
                        timeline.overlaid(changes.columns(), false)))
            .append(timeline.given(changes))
            .append(", ")
            .append(holding(filter)),
        timeline.leftOut(changes.columns()));
    return matches;
  }

  public long delete(Filter filter) {
    return timeline.apply(
        Sql.of(
                "SELECT %s, false AS present, true AS changed, %s FROM "
                    .formatted(period(), timeline.overlaid(List.of(), false)))
            .append(holding(filter)),
        List.of());
  }

  private Sql holding(Filter filter) {
    return timeline.matching(BitemporalPoint.at(time).holds(), filter);
  }

  /**
   * Returns, as SQL, the period from this valid time until the row of the version {@code h} is next
   * changed or observed.
   */
  private String period() {
    return "%s AS valid_from, least(h.valid_to, %s) AS valid_to"
        .formatted(Times.literal(time), nextSighting("h", Times.literal(time)));
  }

  private String present() {
    return fromStage("true", timeline.differs(columns));
  }

  private String fromStage(String present, String changed) {
    return
"""
SELECT given.valid_from, least(given.until, %3$s, CASE WHEN h.created IS NOT NULL THEN h.valid_to ELSE (
         SELECT min(h.valid_from) FROM %4$s AS h WHERE %5$s AND h.ended IS NULL AND h.valid_from > given.valid_from) END) AS valid_to,
       %1$s AS present, %2$s AS changed, %6$s
FROM %7$s AS given LEFT JOIN LATERAL (
  SELECT * FROM %4$s AS h WHERE %5$s AND h.ended IS NULL AND h.valid_from <= given.valid_from ORDER BY h.valid_from DESC LIMIT 1
) AS h ON h.valid_to IS NULL OR h.valid_to > given.valid_from\
"""
        .formatted(
            present,
            changed,
            nextSighting("given", "greatest(given.valid_from, " + Times.literal(time) + ")"),
            layout.tracked().history(),
            layout.sameKey("h", "given"),
            timeline.overlaid(columns, true),
            GIVEN);
  }

  private String nextSighting(String alias, String after) {
    List<HistoryColumn> key = layout.key();
    boolean numbered = key.size() == 1 && key.get(0).column().type() == ColumnType.LONG;
    return timeline.sightings().anyAfter(Observations.ROWS, time)
        ? "("
            + timeline
                .sightings()
                .next(
                    Observations.ROWS, after, numbered ? layout.keyCells(alias + ".") : "0::bigint")
            + ")"
        : "NULL";
  }

  private OptionalLong first(String positions) {
    if (staged == 0) {
      return OptionalLong.empty();
    }
    lines.send(connection, GIVEN);
    long position = connection.numberOnce("SELECT min(position) FROM (" + positions + ") AS found");
    return position == 0 ? OptionalLong.empty() : OptionalLong.of(position);
  }

  private long finish(String portions, List<String> leftOut) {
    if (staged == 0) {
      return 0;
    }
    lines.send(connection, GIVEN);
    long changes = timeline.apply(Sql.of(portions), leftOut);
    connection.executeOnce("DROP TABLE " + GIVEN);
    staged = 0;
    return changes;
  }
}
