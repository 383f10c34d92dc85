package dev.granary.split.internal.definition;

import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Sequence;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.util.List;

/** The counters behind generated keys. */
public final class Sequences {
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
}
