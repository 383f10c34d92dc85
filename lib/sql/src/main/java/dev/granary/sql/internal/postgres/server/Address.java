package dev.granary.sql.internal.postgres.server;

import com.google.common.base.Splitter;
import java.net.URL;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Where a database is, and how to log in.
 *
 * @param hosts one {@code host:port}, or several with commas between them
 * @param options the driver's, such as {@code sslmode}
 */
public record Address(
    String hosts,
    String database,
    @Nullable String user,
    @Nullable String password,
    Map<String, String> options) {
  private static final long LOGIN_SECONDS = 60;
  private static final String HOST = "(?:[\\w.-]+|\\[[0-9A-Fa-f:.]+])(?::\\d{1,5})?";
  private static final Pattern URL =
      Pattern.compile(
          "(?s)(?:(?:jdbc:)?postgres(?:ql)?://)?(?:(?<user>[^:@/]+)(?::(?<password>.*))?@)?"
              + "(?<hosts>"
              + HOST
              + "(?:,"
              + HOST
              + ")*)/(?<database>[^/?@]+)(?:\\?(?<options>.*))?");

  public Address {
    options = Collections.unmodifiableMap(new TreeMap<>(options));
  }

  /**
   * Reads {@code [postgresql://][user[:password]@]host[:port]/database[?options]} or a JDBC URL.
   */
  public static Optional<Address> parse(String url) {
    Matcher parts = URL.matcher(url);
    if (!parts.matches()) {
      return Optional.empty();
    }
    try {
      Map<String, String> options = new HashMap<>();
      for (String name : List.of("user", "password")) {
        if (parts.group(name) != null) {
          options.put(name, decode(parts.group(name)));
        }
      }
      for (String option :
          Splitter.on('&')
              .omitEmptyStrings()
              .split(Objects.requireNonNullElse(parts.group("options"), ""))) {
        String[] pair = option.split("=", 2);
        options.put(pair[0], pair.length == 1 ? "true" : decode(pair[1]));
      }
      String user = options.remove("user");
      String password = options.remove("password");
      return Optional.of(
          new Address(
              parts.group("hosts"), decode(parts.group("database")), user, password, options));
    } catch (IllegalArgumentException badEscape) {
      return Optional.empty();
    }
  }

  public Address withLogin(@Nullable String otherUser, @Nullable String otherPassword) {
    return new Address(hosts, database, otherUser, otherPassword, options);
  }

  /** The same address with an option, unless it has that already. */
  Address withDefault(String option, String value) {
    Map<String, String> more = new HashMap<>(options);
    more.putIfAbsent(option, value);
    return new Address(hosts, database, user, password, more);
  }

  public Address withDatabase(String other) {
    return new Address(hosts, other, user, password, options);
  }

  /** A URL with the password, for its owner's eyes. */
  public String withPassword() {
    return url(password == null ? "" : ":" + encode(password));
  }

  /** A URL that {@link #parse} reads, without any password. */
  @Override
  public String toString() {
    return url("");
  }

  /** Opens a connection with Granary's settings for the driver. */
  public Connection connect() throws SQLException {
    return connect(Duration.ofHours(1));
  }

  /** A call on the connection fails once the server has been silent for this long. */
  public Connection connect(Duration silence) throws SQLException {
    Properties properties = new Properties();
    properties.setProperty("ApplicationName", "granary");
    properties.setProperty("tcpKeepAlive", "true");
    properties.setProperty("loginTimeout", "0");
    properties.setProperty("connectTimeout", "10");
    // In seconds, and for the login alone.
    properties.setProperty(
        "socketTimeout", Long.toString(Math.min(LOGIN_SECONDS, silence.toSeconds() + 1)));
    properties.setProperty("socketFactory", WatchedSockets.class.getName());
    properties.putAll(DriverOptions.translate(options, hosts.contains(",")));
    // The details of an error hold the values of a row.
    properties.setProperty("logServerErrorDetail", "false");
    // For other types the driver would write its own text form in place of the server's.
    properties.setProperty("binaryTransfer", "false");
    properties.setProperty("binaryTransferEnable", "INT2,INT4,INT8,UUID");
    if (user != null) {
      properties.setProperty("user", user);
    }
    if (password != null) {
      properties.setProperty("password", password);
    }
    Connection connection =
        new org.postgresql.Driver()
            .connect("jdbc:postgresql://" + hosts + "/" + encode(database), properties);
    if (connection == null) {
      throw new SQLException("The address " + this + " is not valid.", "3D000");
    }
    if (!options.containsKey("socketTimeout")) {
      connection.setNetworkTimeout(Runnable::run, (int) silence.toMillis());
    }
    return connection;
  }

  private String url(String secret) {
    String query =
        options.entrySet().stream()
            .filter(option -> !option.getKey().contains("password"))
            .map(option -> option.getKey() + "=" + encode(option.getValue()))
            .collect(Collectors.joining("&"));
    return "postgresql://"
        + (user == null ? "" : encode(user) + secret + "@")
        + hosts
        + "/"
        + encode(database)
        + (query.isEmpty() ? "" : "?" + query);
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, StandardCharsets.UTF_8).replace("+", "%20");
  }

  private static String decode(String text) {
    return URLDecoder.decode(text.replace("+", "%2B"), StandardCharsets.UTF_8);
  }
}
