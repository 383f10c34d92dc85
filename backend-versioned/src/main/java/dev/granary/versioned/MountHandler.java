package dev.granary.versioned;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads the tables of one kind of foreign database. {@link java.util.ServiceLoader} finds it. It is
 * shared between threads, and throws {@link dev.granary.error.GranaryException}s that hold no
 * password.
 */
public interface MountHandler {
  /** As {@code FROM MOUNT} names it. */
  String name();

  /**
   * Hands the wanted tables to the sink, one after another. It may be called again for one import.
   *
   * @param options the JSON object that the user gave, with members in their order
   */
  void read(
      Login login, Map<String, @Nullable Object> options, Predicate<String> wanted, Sink sink);

  /** Where the database is, and who reads it. */
  record Login(String host, int port, @Nullable String user, @Nullable String password) {
    @Override
    public String toString() {
      return (user == null ? "" : user + "@") + host + ":" + port;
    }
  }

  /** A column, with the name of a PostgreSQL type. */
  record Field(String name, String type) {}

  /** Takes the tables. */
  @FunctionalInterface
  interface Sink {
    /**
     * Consumes rows whose cells are in the text form of their types. The key may have no columns.
     */
    void table(
        String name, List<Field> fields, List<String> key, Iterator<List<@Nullable String>> rows);
  }
}
