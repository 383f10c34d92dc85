package dev.granary.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Suppliers;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.GranaryException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.fixtures.ScratchServer;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.assertj.core.api.AbstractThrowableAssert;

/** A store on a database of its own. JSON is written with single quotes. */
public final class Rig implements AutoCloseable {
  public static final String PASSWORD = "long enough";

  private static final Supplier<ScratchServer> NEWEST = Suppliers.memoize(ScratchServer::new);
  private static final AtomicInteger ROLES = new AtomicInteger();
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  final ScratchServer server;
  final Path folder;
  Address address;
  Storage storage;

  private final Map<String, Object> settings = new HashMap<>();
  private RpcServer listening;

  public Rig(Path folder) {
    this(folder, NEWEST.get());
  }

  Rig(Path folder, ScratchServer server) {
    this.server = server;
    this.folder = folder;
    this.address = server.newDatabase("");
    settings.putAll(
        Map.of(
            "metadata-rpc.key-file",
            folder.resolve("elsewhere/key").toString(),
            "metadata-rpc.password-iterations",
            1_000));
    reopen();
  }

  public static JsonNode json(String text, Object... values) {
    return JsonNodes.parse(
        (values.length == 0 ? text : text.formatted(values)).replace('\'', '"').replace('`', '\''));
  }

  /** The member of each object, as text. */
  static List<String> each(JsonNode objects, String member) {
    return objects.valueStream().map(object -> object.get(member).asText()).toList();
  }

  static JsonNode named(JsonNode objects, String name) {
    return objects
        .valueStream()
        .filter(object -> object.get("name").asText().equals(name))
        .findFirst()
        .orElseThrow();
  }

  public static String basic(String user, String password) {
    return "Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
  }

  public Config config() {
    return ConfigFactory.parseMap(settings)
        .withFallback(
            ConfigFactory.parseMap(
                Map.of(
                    "backend",
                    "metadata-rpc",
                    "data-dir",
                    folder.resolve("data").toString(),
                    "postgres.url",
                    address.withPassword())))
        .atKey("granary");
  }

  /** Takes settings and their values in turns. */
  public void reopen(Object... more) {
    for (int index = 0; index < more.length; index += 2) {
      settings.put((String) more[index], more[index + 1]);
    }
    if (storage != null) {
      storage.close();
    }
    listening = null;
    storage = Granary.open(config());
  }

  MetadataRpc rpc() {
    return storage.extension(MetadataRpc.class);
  }

  /** As the operator. */
  public JsonNode call(String method, String params, Object... values) {
    return call(rpc().operator(), method, params, values);
  }

  JsonNode callAs(String user, String method, String params, Object... values) {
    return call(rpc().as(user), method, params, values);
  }

  AbstractThrowableAssert<?, ?> refuses(
      Class<? extends GranaryException> kind, String method, String params, Object... values) {
    return assertThatThrownBy(() -> call(method, params, values), method + " " + params)
        .isInstanceOf(kind);
  }

  AbstractThrowableAssert<?, ?> denies(
      String user, String method, String params, Object... values) {
    return assertThatThrownBy(() -> callAs(user, method, params, values), method + " " + params)
        .isInstanceOf(PermissionDeniedException.class);
  }

  /**
   * Adds a user with a new role that has no rights, and returns the role. Roles belong to the whole
   * server.
   */
  String addUser(String name) {
    String role = name + "_" + ROLES.incrementAndGet();
    call("users.add", "['%s', '%s']", name, PASSWORD);
    sql("CREATE ROLE %s LOGIN PASSWORD 'secret of %1$s'".formatted(role));
    call("roles.map", "[1, '%s', '%s', 'secret of %2$s']", name, role);
    return role;
  }

  /** Runs plain SQL as another client would, and returns the first column of the last result. */
  List<String> sql(String script) {
    return sql(address, script);
  }

  static List<String> sql(Address login, String script) {
    try (Connection connection = login.connect();
        Statement statement = connection.createStatement()) {
      List<String> column = new ArrayList<>();
      for (boolean rows = statement.execute(script);
          rows || statement.getUpdateCount() >= 0;
          rows = statement.getMoreResults()) {
        column.clear();
        for (ResultSet result = statement.getResultSet(); rows && result.next(); ) {
          column.add(result.getString(1));
        }
      }
      return column;
    } catch (SQLException failure) {
      throw new IllegalStateException(failure.getMessage(), failure);
    }
  }

  Address login(String role) {
    return address.withLogin(role, "secret of " + role);
  }

  long oid(String table) {
    return Long.parseLong(sql("SELECT " + Sql.literal(table) + "::regclass::oid").get(0));
  }

  URI endpoint() {
    if (listening == null) {
      listening = rpc().serve(0);
    }
    return listening.endpoint();
  }

  HttpResponse<String> get(String path) {
    return send(HttpRequest.newBuilder(endpoint().resolve(path)));
  }

  /**
   * @param authorization null for none
   */
  HttpResponse<String> post(String authorization, String method, Object params) {
    return postBody(
        endpoint(),
        authorization,
        json("{'jsonrpc': '2.0', 'id': 1, 'method': '%s', 'params': %s}", method, params)
            .toString());
  }

  static HttpResponse<String> postBody(URI endpoint, String authorization, String body) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(endpoint).POST(HttpRequest.BodyPublishers.ofString(body));
    return send(authorization == null ? request : request.header("Authorization", authorization));
  }

  static HttpResponse<String> send(HttpRequest.Builder request) {
    try {
      return HTTP.send(
          request.timeout(Duration.ofSeconds(60)).build(), HttpResponse.BodyHandlers.ofString());
    } catch (IOException | InterruptedException failure) {
      throw new IllegalStateException(failure);
    }
  }

  @Override
  public void close() {
    storage.close();
  }

  private static JsonNode call(Caller caller, String method, String params, Object... values) {
    return JsonNodes.parse(caller.call(method, Json.parse(json(params, values).toString())).text());
  }
}
