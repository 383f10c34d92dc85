package dev.granary.versioned.internal.importing;

import dev.granary.sql.internal.postgres.Lexeme;
import dev.granary.versioned.Take;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** A source that has been found, and is held for one import. */
public interface Origin extends AutoCloseable {
  /** As a SGFile would name it after FROM, with the id of its image and without a password. */
  String shown();

  /** What these takes would get, if that is the same each time. */
  Optional<String> identity(List<Take> takes);

  @Override
  default void close() {}

  /**
   * The names of the tables that takes may read. A query is taken to read each that it mentions.
   */
  static Predicate<String> wanted(List<Take> takes) {
    Set<String> names = new HashSet<>();
    for (Take take : takes) {
      names.addAll(
          take.isQuery()
              ? Lexeme.scan(take.what()).stream().map(Lexeme::name).toList()
              : List.of(take.what()));
    }
    return name -> takes.isEmpty() || names.contains(name);
  }
}
