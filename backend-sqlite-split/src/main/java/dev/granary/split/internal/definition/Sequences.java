package dev.granary.split.internal.definition;

import dev.granary.split.Placement;
import dev.granary.split.Release;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Sequence;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.CreateTable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The counters behind generated keys. */
public final class Sequences {
  /** The first users' keys still fit an int. */
  private static final long USERS_STEP = 1_000_000_000;

  private Sequences() {}

  /** Keeps one file from generating a key that the same table has held in another. */
  public static void carry(SqlConnection from, SqlConnection to) {
    List<Sequence> sequences = CatalogMapper.MAPPERS.call(from, CatalogMapper::sequences);
    CatalogMapper.MAPPERS.run(
        to,
        mapper ->
            sequences.stream()
                .filter(sequence -> SplitFormat.isUsers(sequence.table()))
                .forEach(sequence -> mapper.raiseSequence(sequence.table(), sequence.highest())));
  }

  /**
   * Where the keys that are generated for users begin: at a round number that leaves later releases
   * room for at least as many keys again.
   */
  public static long firstForUsers(long highestShipped) {
    return highestShipped > Long.MAX_VALUE / 4
        ? highestShipped + 1
        : (2 * Math.max(0, highestShipped) / USERS_STEP + 1) * USERS_STEP + 1;
  }

  /**
   * Moves the counters of a release's tables, in a new mutable file, out of the way of later
   * releases.
   */
  public static void separate(SqlConnection connection, Release release) {
    CatalogMapper.MAPPERS.run(
        connection,
        mapper -> {
          Map<String, Long> shipped =
              mapper.sequences().stream()
                  .collect(Collectors.toMap(Sequence::table, Sequence::highest, Math::max));
          Set<String> counted =
              mapper.entries().stream()
                  .filter(
                      entry ->
                          entry.type().equals("table")
                              && new CreateTable(entry.sql()).mentions("AUTOINCREMENT"))
                  .map(CatalogMapper.Entry::name)
                  .collect(Collectors.toSet());
          for (Release.ShippedTable table : release.tables()) {
            String name = SplitFormat.physical(table.name());
            if (counted.contains(name)
                && (table.placement() == Placement.MIXED || table.rows() > 0)) {
              mapper.raiseSequence(name, firstForUsers(shipped.getOrDefault(name, 0L)) - 1);
            }
          }
        });
  }
}
