package dev.granary.split.internal.folder;

import static dev.granary.internal.Names.quote;

import com.google.common.hash.Hashing;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.LimitExceededException;
import dev.granary.value.Json;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** A small JSON file that holds its own checksum, so that damage or an edit shows. */
public final class CheckedJson {
  private static final String CHECKSUM = "checksum";

  private CheckedJson() {}

  public static void write(Path file, Map<String, ?> members) {
    Map<String, Object> all = new TreeMap<>(members);
    all.put(CHECKSUM, checksum(members));
    Folders.attempt("write " + file, () -> Files.writeString(file, Json.of(all).text() + "\n"));
  }

  /** The members, without the checksum. */
  public static Map<?, ?> read(Path file) {
    byte[] bytes = Folders.attempt("read " + file, () -> Files.readAllBytes(file));
    try {
      if (Json.parse(new String(bytes, StandardCharsets.UTF_8)).value() instanceof Map<?, ?> all) {
        Map<?, ?> members = new HashMap<>(all);
        Object recorded = members.remove(CHECKSUM);
        if (checksum(members).equals(recorded)) {
          return members;
        }
      }
    } catch (BadInputException | LimitExceededException noJson) {
      throw damaged(file);
    }
    throw damaged(file);
  }

  public static <T> T member(Map<?, ?> object, String name, Class<T> type) {
    Object value = object.get(name);
    if (!type.isInstance(value)) {
      throw new CorruptException("A manifest has no valid " + quote(name) + ".");
    }
    return type.cast(value);
  }

  private static String checksum(Map<?, ?> members) {
    return Hashing.sha256().hashString(Json.of(members).text(), StandardCharsets.UTF_8).toString();
  }

  private static CorruptException damaged(Path file) {
    return new CorruptException(file + " is damaged or was edited. Copy its folder again.");
  }
}
