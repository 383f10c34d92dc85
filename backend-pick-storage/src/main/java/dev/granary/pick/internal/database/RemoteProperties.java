package dev.granary.pick.internal.database;

import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Where the properties of resident types are, once they have left the database. */
public interface RemoteProperties {
  /** The newest sheet that is there, or null for properties that were erased. */
  record Sheet(long sid, @Nullable String properties) {}

  /** Throws if there is no such place. */
  void checkConfigured(String table);

  /** Leaves out items of which nothing is known. */
  Map<UUID, Sheet> fetch(List<UUID> items);
}
