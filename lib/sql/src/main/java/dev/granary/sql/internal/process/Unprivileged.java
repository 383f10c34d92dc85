package dev.granary.sql.internal.process;

import dev.granary.error.PermissionDeniedException;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/**
 * Runs servers that refuse to run as root. For root they run in a user namespace, where they have
 * no privileges and their files stay root's. Where those are forbidden, as in most containers, they
 * run as the user nobody, with the one capability that lets them reach their files.
 */
public final class Unprivileged {
  public static final String NOBODY = "65534";

  /** Without a mapped id no file can be given an owner, which a JVM does to let an agent attach. */
  private static final List<String> NAMESPACE =
      List.of("unshare", "--user", "--map-user=" + NOBODY, "--map-group=" + NOBODY);

  public static final List<String> AS_NOBODY =
      List.of(
          "setpriv",
          "--reuid=" + NOBODY,
          "--regid=" + NOBODY,
          "--clear-groups",
          "--inh-caps=+dac_override",
          "--ambient-caps=+dac_override",
          "--securebits=+no_setuid_fixup");

  private Unprivileged() {}

  public static boolean isRoot() {
    return System.getProperty("user.name").equals("root");
  }

  /**
   * What to put before a command so that it does not run as root.
   *
   * @param setting what names a server of the user's own, for the message if there is no way
   */
  public static List<String> prefix(String server, String setting) {
    if (!isRoot()) {
      return List.of();
    }
    return Stream.of(NAMESPACE, AS_NOBODY)
        .filter(Unprivileged::works)
        .findFirst()
        .orElseThrow(
            () ->
                new PermissionDeniedException(
                    "%s does not run as root, and neither unshare nor setpriv works here. Run as another user, or set %s."
                        .formatted(server, setting)));
  }

  private static boolean works(List<String> way) {
    try {
      return new ProcessBuilder(Stream.concat(way.stream(), Stream.of("true")).toList())
              .redirectErrorStream(true)
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .start()
              .onExit()
              .join()
              .exitValue()
          == 0;
    } catch (IOException notInstalled) {
      return false;
    }
  }
}
