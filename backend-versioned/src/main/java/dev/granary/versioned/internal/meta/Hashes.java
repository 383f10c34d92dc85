package dev.granary.versioned.internal.meta;

import com.google.common.hash.Hashing;
import dev.granary.error.CorruptException;
import dev.granary.internal.Names;
import dev.granary.value.Json;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.Pattern;

/** Ids, which are SHA-256 in hexadecimal. */
public final class Hashes {
  private static final Pattern ID = Pattern.compile("[0-9a-f]{64}");
  private static final int SHORT = 12;

  private Hashes() {}

  public static String ofText(String text) {
    return Hashing.sha256().hashString(text, StandardCharsets.UTF_8).toString();
  }

  /** Of a list of texts, numbers, lists and maps, in a form that no other list has. */
  public static String of(Object... parts) {
    return ofText(Json.of(List.of(parts)).text());
  }

  /** Refuses what is no id, since one from a remote may become the name of a file. */
  public static String checked(String id) {
    if (!ID.matcher(id).matches()) {
      throw new CorruptException(
          "A repository holds the id " + Names.quote(id) + ", which is no SHA-256.");
    }
    return id;
  }

  public static String brief(String id) {
    return id.substring(0, Math.min(id.length(), SHORT));
  }
}
