package dev.granary.sql.internal.postgres.server;

import dev.granary.internal.Names;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.postgresql.PGProperty;
import org.slf4j.LoggerFactory;

/**
 * A URL's options in the driver's words. Hosted services hand out URLs in those of libpq, which the
 * driver would ignore.
 */
final class DriverOptions {
  private static final String TARGET = "targetServerType";
  private static final Map<String, String> NAMES =
      Map.of(
          "target_session_attrs",
          TARGET,
          "channel_binding",
          "channelBinding",
          "connect_timeout",
          "connectTimeout",
          "application_name",
          "ApplicationName",
          "load_balance_hosts",
          "loadBalanceHosts",
          "keepalives",
          "tcpKeepAlive",
          "gssencmode",
          "gssEncMode",
          "sslnegotiation",
          "sslNegotiation",
          "krbsrvname",
          "kerberosServerName",
          "require_auth",
          "requireAuth");
  private static final Map<String, Map<String, String>> VALUES =
      Map.of(
          "target_session_attrs",
              Map.of(
                  "read-write",
                  "primary",
                  "read-only",
                  "secondary",
                  "standby",
                  "secondary",
                  "prefer-standby",
                  "preferSecondary"),
          "load_balance_hosts", Map.of("random", "true", "disable", "false"),
          "keepalives", Map.of("1", "true", "0", "false"));
  private static final Set<String> WARNED = ConcurrentHashMap.newKeySet();

  private DriverOptions() {}

  /** With several hosts, "any" would land on a standby now and then, so it means the primary. */
  static Map<String, String> translate(Map<String, String> options, boolean severalHosts) {
    Map<String, String> translated = new HashMap<>();
    options.forEach(
        (name, value) -> {
          String own = NAMES.getOrDefault(name, name);
          if (PGProperty.forName(own) == null && WARNED.add(name)) {
            LoggerFactory.getLogger(Address.class)
                .warn(
                    "The option {} in a PostgreSQL URL means nothing to the driver.",
                    Names.quote(name));
          }
          translated.put(own, VALUES.getOrDefault(name, Map.of()).getOrDefault(value, value));
        });
    if (severalHosts && translated.getOrDefault(TARGET, "any").equals("any")) {
      translated.put(TARGET, "primary");
    }
    return translated;
  }
}
