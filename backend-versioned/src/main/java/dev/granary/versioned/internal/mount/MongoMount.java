package dev.granary.versioned.internal.mount;

import dev.granary.error.BadConfigurationException;
import dev.granary.internal.Names;
import dev.granary.versioned.MountHandler;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads MongoDB collections as tables. It loads without the driver, so that it can say that the
 * driver is missing.
 */
public final class MongoMount implements MountHandler {
  static final String ID = "_id";

  /**
   * One table: where its documents are, and the field for each column. The first is {@code _id}.
   */
  record Mapping(
      String table, String database, String collection, String loginDatabase, List<Field> fields) {}

  @Override
  public String name() {
    return "mongo_fdw";
  }

  @Override
  public void read(
      Login login, Map<String, @Nullable Object> given, Predicate<String> wanted, Sink sink) {
    List<Mapping> mappings = new ArrayList<>();
    given.forEach(
        (table, value) -> {
          Options options =
              new Options(
                  "table " + Names.quote(table), value, List.of("db", "coll", "schema", "auth_db"));
          Map<String, String> types = new LinkedHashMap<>(Map.of(ID, "text"));
          types.putAll(options.textsByName("schema"));
          mappings.add(
              new Mapping(
                  table,
                  options.text("db"),
                  options.text("coll"),
                  options.text("auth_db", options.text("db")),
                  types.entrySet().stream()
                      .map(column -> new Field(column.getKey(), column.getValue()))
                      .toList()));
        });
    try {
      Class.forName("com.mongodb.client.MongoClients", false, MongoMount.class.getClassLoader());
    } catch (ClassNotFoundException absent) {
      throw new BadConfigurationException(
          "To mount MongoDB, add the dependency org.mongodb:mongodb-driver-sync.", absent);
    }
    mappings.stream()
        .filter(mapping -> wanted.test(mapping.table()))
        .forEach(mapping -> MongoReader.read(login, mapping, sink));
  }
}
