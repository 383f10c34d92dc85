package dev.granary.spi;

import dev.granary.internal.json.StoredObject;
import dev.granary.internal.json.TableJson;
import dev.granary.schema.Table;
import dev.granary.value.Json;

/** Table definitions as JSON, for a backend that stores them itself. Later releases can read it. */
public final class StoredDefinitions {
  private StoredDefinitions() {}

  /** All of a definition but its labels. */
  public static Json write(Table table) {
    return Json.of(TableJson.write(table));
  }

  /** The inverse of {@link #write}. JSON with a member missing or of another type is corrupt. */
  public static Table read(Json json) {
    return TableJson.read(StoredObject.parse(json.text()));
  }
}
