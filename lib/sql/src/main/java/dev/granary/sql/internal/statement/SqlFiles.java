package dev.granary.sql.internal.statement;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;

/** Long SQL, which lives in files beside the classes that run it. */
public final class SqlFiles {
  private SqlFiles() {}

  public static String read(Class<?> owner, String name) {
    try {
      return Resources.toString(Resources.getResource(owner, name), StandardCharsets.UTF_8);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
