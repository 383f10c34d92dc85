package dev.granary.versioned.internal.remote;

import dev.granary.versioned.MountHandler;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Logins as users write them. */
public final class Logins {
  private static final Pattern IN_FRONT = Pattern.compile("(?s)^((?:[a-z:]+://)?+[^:@/]*):.*@");
  private static final Pattern AS_OPTION = Pattern.compile("(?i)(password=)[^&]*");
  private static final Pattern LOGIN =
      Pattern.compile(
          "(?s)(?:(?<user>[^:@]+)(?::(?<password>.*))?@)?(?<host>[\\w.-]+|\\[[0-9A-Fa-f:.]+]):(?<port>\\d{1,5})");
  private static final int MAX_PORT = 65_535;

  private Logins() {}

  public static String hidePassword(String text) {
    return AS_OPTION.matcher(IN_FRONT.matcher(text).replaceFirst("$1@")).replaceAll("$1");
  }

  /** Reads {@code [user[:password]@]host:port}, where nothing is escaped. */
  public static Optional<MountHandler.Login> parse(String text) {
    Matcher parts = LOGIN.matcher(text);
    return parts.matches() && Integer.parseInt(parts.group("port")) <= MAX_PORT
        ? Optional.of(
            new MountHandler.Login(
                parts.group("host"),
                Integer.parseInt(parts.group("port")),
                parts.group("user"),
                parts.group("password")))
        : Optional.empty();
  }
}
