package dev.granary.schema;

import dev.granary.Transaction;
import dev.granary.internal.json.AlterationJson;
import dev.granary.spi.StoredDefinitions;
import dev.granary.value.Json;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One step of {@link dev.granary.Metadata#migrate}.
 *
 * @param content stands for what the step does. A step whose content is not the one that it ran
 *     with is refused.
 * @param work may run again if its transaction loses a race, so it must have no effect outside that
 */
public record Migration(String name, String content, Consumer<Transaction> work) {
  /** The table in which a store records the steps that it has run. */
  public static final String TABLE = "granary_migrations";

  /**
   * A step of Java. An edit of code cannot be seen, so it counts as one only if the revision is
   * raised with it.
   */
  public static Migration of(String name, int revision, Consumer<Transaction> work) {
    return new Migration(name, "revision " + revision, work);
  }

  public static Migration create(String name, Table... tables) {
    return new Migration(
        name,
        Json.of(Stream.of(tables).map(StoredDefinitions::write).toList()).text(),
        transaction -> transaction.metadata().create(tables));
  }

  public static Migration alter(String name, String table, Alteration... alterations) {
    return new Migration(
        name,
        Json.of(List.of(table, Stream.of(alterations).map(AlterationJson::write).toList())).text(),
        transaction -> transaction.metadata().alter(table, alterations));
  }
}
