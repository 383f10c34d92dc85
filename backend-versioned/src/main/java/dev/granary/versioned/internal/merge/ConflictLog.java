package dev.granary.versioned.internal.merge;

import com.google.common.collect.Maps;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MergeMapper.Decided;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Layout;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Where one run of a merge finds decisions and leaves conflicts. */
final class ConflictLog {
  private static final String ADD_ROWS =
      """
      INSERT INTO _granary.merge_conflict (repository, name, kind, key, columns, reason, base, ours, theirs)
      SELECT %s, %s, k.kind, ARRAY[%s], k.columns, k.reason, %s
      FROM (%s) AS k
      %s
      ORDER BY %s\
      """;

  private final MetaTables meta;
  private final String repository;
  private final boolean kept;
  private final Map<String, Decided> decided;

  private ConflictLog(History history, boolean kept, List<Decided> decided) {
    this.meta = history.meta();
    this.repository = history.repository();
    this.kept = kept;
    this.decided = Maps.uniqueIndex(decided, Decided::name);
  }

  /**
   * Starts the log of the repository's pending merge, and removes the conflicts of earlier runs.
   */
  static ConflictLog of(History history) {
    history.meta().merges().clearConflicts(history.repository());
    return new ConflictLog(history, true, history.meta().merges().decisions(history.repository()));
  }

  /** For a merge of common ancestors. What they disagree on stays as their own base has it. */
  static ConflictLog none(History history) {
    return new ConflictLog(history, false, List.of());
  }

  boolean isKept() {
    return kept;
  }

  /** The side that wins where the definitions of a name clash. */
  Optional<MergeSide> side(String name) {
    return Optional.ofNullable(decided.get(name)).map(Decided::side).map(MergeSide::valueOf);
  }

  /** The side that gives all of a table. */
  Optional<MergeSide> wholeSide(String name) {
    return side(name).filter(side -> Objects.requireNonNull(decided.get(name)).whole());
  }

  boolean hasRowDecisions(String name) {
    return Optional.ofNullable(decided.get(name)).filter(Decided::rows).isPresent();
  }

  /** A query for what was decided about rows, with the columns of their identity. */
  String decisions(AlignedRows aligned) {
    String key = keyFromTexts(aligned.layout());
    // OFFSET keeps the casts from the keys of other tables.
    return """
    SELECT %s, side, whole, gone, cells FROM (
      SELECT * FROM _granary.merge_decision WHERE %s AND repository = %s AND name = %s AND key <> '{}' OFFSET 0) AS own\
    """
        .formatted(key, kept, Sql.literal(repository), Sql.literal(aligned.table().name()));
  }

  void add(String name, Conflict.Kind kind, String reason) {
    if (kept) {
      meta.merges().addConflict(repository, name, kind.name(), reason);
    }
  }

  /**
   * Adds a conflict for each row of a query that gives the layout's key, {@code kind}, {@code
   * columns} and {@code reason}.
   */
  void addRows(AlignedRows aligned, String query) {
    String name = aligned.table().name();
    meta.merges().putHeading(repository, name, Json.of(ConflictColumns.of(aligned)).text());
    meta.connection()
        .executeOnce(
            ADD_ROWS.formatted(
                Sql.literal(repository),
                Sql.literal(name),
                texts("k", aligned.identity()),
                Stream.of(MergeSide.values())
                    .map(
                        role ->
                            "CASE WHEN %s.here THEN ARRAY[%s]::text[] END"
                                .formatted(role.alias, texts(role.alias, aligned.layout().cells())))
                    .collect(Collectors.joining(", ")),
                query,
                aligned.joins(),
                Layout.list("k.", aligned.identity())));
  }

  long count() {
    return meta.merges().countConflicts(repository);
  }

  private static String texts(String alias, List<String> columns) {
    return columns.stream()
        .map(column -> alias + "." + column + "::text")
        .collect(Collectors.joining(", "));
  }

  /** The columns of a row's identity, from an array of texts that is named {@code key}. */
  static String keyFromTexts(Layout layout) {
    return layout.key().isEmpty()
        ? "key[1]::bytea AS digest"
        : IntStream.range(0, layout.key().size())
            .mapToObj(
                part ->
                    "key[%s]::%s AS %s"
                        .formatted(
                            part + 1,
                            layout.type(layout.key().get(part)),
                            layout.keyColumns().get(part)))
            .collect(Collectors.joining(", "));
  }
}
