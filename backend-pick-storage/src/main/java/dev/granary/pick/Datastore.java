package dev.granary.pick;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.value.Json;
import java.util.Locale;

/** The two places that can answer a read. */
public enum Datastore {
  DATABASE,
  ELASTICSEARCH;

  /** The annotation of a table that names the datastore of its properties. */
  public static final String ANNOTATION = "properties-datastore";

  /** The name in a {@link dev.granary.Route}, and for {@link dev.granary.query.Query#routeTo}. */
  public String target() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The value of {@link #ANNOTATION} that keeps a table's properties here. */
  public Json annotation() {
    return Json.of(target());
  }

  /** The inverse of {@link #target}. Any other name is bad input. */
  public static Datastore of(String target) {
    for (Datastore datastore : values()) {
      if (datastore.target().equals(target)) {
        return datastore;
      }
    }
    throw new BadInputException(
        "There is no datastore %s. Name database or elasticsearch.".formatted(quote(target)));
  }
}
