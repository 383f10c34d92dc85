package dev.granary.rpc;

import static dev.granary.rpc.Rig.PASSWORD;
import static dev.granary.rpc.Rig.basic;
import static dev.granary.rpc.Rig.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.rpc.internal.function.JsonNodes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ServerTest extends RigTest {
  private static final String ROOT = basic("root", PASSWORD);

  @BeforeEach
  void addAdmin() {
    rig.call("users.add", "['root', '%s', true]", PASSWORD);
  }

  @Test
  void anErrorOfTheDatabaseCarriesItsState() {
    createMusic();

    JsonNode error = error(rig.post(ROOT, "records.add", "[1, 'album', [{'id': 1}]]"));

    assertThat(error.get("code").asInt()).isEqualTo(-32005);
    assertThat(((ObjectNode) error.get("data")).<JsonNode>without("detail"))
        .isEqualTo(
            json(
                "{'kind': 'constraint_violated', 'sqlstate': '23505', 'constraint': 'album_pkey',"
                    + " 'table': 'album'}"));
    assertThat(
            error(rig.post(ROOT, "records.get", "[1, 'album', 'one']"))
                .at("/data/sqlstate")
                .asText())
        .isEqualTo("22P02");
    assertThat(error(rig.post(ROOT, "records.get", "[1, 'none', 1]")).at("/data/sqlstate").asText())
        .isEqualTo("42P01");
  }

  @Test
  void aTokenSignsInUntilItIsRevoked() {
    JsonNode token = rig.callAs("root", "tokens.add", "['laptop']");
    String bearer = "Bearer " + token.get("token").asText();
    assertThat(rig.post(bearer, "users.me", "[]").body()).contains("root");

    rig.callAs("root", "tokens.delete", "[%s]", token.get("id"));

    HttpResponse<String> refused = rig.post(bearer, "users.me", "[]");
    assertThat(refused.statusCode()).isEqualTo(401);
    assertThat(refused.headers().firstValue("WWW-Authenticate").orElseThrow()).startsWith("Basic");
    assertThat(
            List.of(
                "Basic !",
                "Basic",
                "Digest x",
                basic("", ""),
                basic("a\0", "b"),
                basic("admin", "admin")))
        .allMatch(header -> rig.post(header, "users.me", "[]").statusCode() == 401);
  }

  @Test
  void aNewPasswordEndsTheOldOneAndItsTokens() {
    String bearer =
        "Bearer " + rig.callAs("root", "tokens.add", "['laptop']").get("token").asText();

    assertThat(
            rig.post(ROOT, "users.set_password", "['%s', 'ünother: one']".formatted(PASSWORD))
                .body())
        .contains("result");

    assertThat(
            Stream.of(ROOT, bearer, basic("root", "ünother: one"))
                .map(header -> rig.post(header, "users.me", "[]").statusCode()))
        .containsExactly(401, 401, 200);
    rig.refuses(BadInputException.class, "users.add", "['a', 'short']");
    rig.refuses(BadInputException.class, "users.add", "['ROOT', '%s']", PASSWORD);
  }

  @Test
  void repeatedFailuresAreThrottledForThatNameOnly() {
    rig.addUser("ann");
    assertThat(
            IntStream.range(0, 6)
                .map(
                    attempt ->
                        rig.post(basic("root", "guess " + attempt), "users.me", "[]").statusCode()))
        .containsExactly(401, 401, 401, 401, 401, 429);

    HttpResponse<String> right = rig.post(ROOT, "users.me", "[]");

    assertThat(error(right).get("code").asInt()).isEqualTo(-32002);
    assertThat(right.headers().firstValue("Retry-After")).isPresent();
    assertThat(rig.post(basic("ann", PASSWORD), "users.me", "[]").statusCode()).isEqualTo(200);
  }

  @Test
  void noSecretIsStoredAsItIsAndTheKeyIsElsewhere() throws IOException {
    String role = rig.addUser("ann");
    String token = rig.callAs("root", "tokens.add", "['laptop']").get("token").asText();
    Path key = folder.resolve("elsewhere/key");
    rig.reopen("metadata-rpc.key", Base64.getEncoder().encodeToString(new byte[32]));

    assertThat(Files.readString(folder.resolve("data/service.db"), StandardCharsets.ISO_8859_1))
        .contains(role, "pbkdf2-sha256$")
        .doesNotContain(PASSWORD, "secret of", token, Files.readString(key).strip());
    assertThat(List.of(key, folder.resolve("data/service.db")))
        .allSatisfy(
            file ->
                assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                    .isEqualTo("rw-------"));
    assertThatThrownBy(() -> rig.callAs("ann", "roles.current", "[1]"))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("key");
    rig.reopen("metadata-rpc.key", Files.readString(key).strip());
    assertThat(rig.callAs("ann", "roles.current", "[1]").get("name").asText()).isEqualTo(role);
  }

  @Test
  void theServiceDatabaseCanBePostgres() {
    createMusic();
    rig.reopen("metadata-rpc.service-url", rig.address.withPassword());
    assertThat(rig.call("users.list", "[]")).isEmpty();
    String role = rig.addUser("ann");
    rig.sql("GRANT SELECT ON album TO " + role);
    rig.call("tables.metadata.set", "[1, 'album', {'is_temp': true}]");
    JsonNode saved =
        rig.callAs(
            "ann", "explorations.add", "[1, 'Titles', {'table': 'album', 'columns': ['title']}]");
    JsonNode share =
        rig.callAs("ann", "shares.add", "{'database': 1, 'exploration': %s}", saved.get("id"));
    String bearer = "Bearer " + rig.callAs("ann", "tokens.add", "['laptop']").get("token").asText();
    rig.reopen();

    assertThat(rig.post(bearer, "get_tables", "[1, 'public']").body()).contains("\"is_temp\":true");
    assertThat(rig.callAs("ann", "shares.list", "[1]")).hasSize(1);
    assertThat(rig.get(share.get("csv").asText()).body()).startsWith("title\nFour\n");
    assertThatThrownBy(() -> Rig.sql(rig.login(role), "SELECT * FROM _granary_service.account"))
        .hasMessageContaining("permission denied");
    rig.call("users.delete", "['ann']");
    assertThat(rig.get(share.get("csv").asText()).statusCode()).isEqualTo(404);
  }

  @Test
  void connectionsAreBoundedAcrossRoles() {
    List<String> roles = Stream.of("a", "b", "c", "d").map(rig::addUser).toList();
    rig.reopen("metadata-rpc.role-pools", 2);

    Stream.of("a", "b", "c", "d", "a", "b")
        .parallel()
        .forEach(
            user ->
                assertThat(rig.callAs(user, "roles.current", "[1]").get("name").asText())
                    .startsWith(user));

    await(
        "SELECT count(DISTINCT usename) <= 2 FROM pg_stat_activity WHERE usename IN ('"
            + String.join("', '", roles)
            + "')");
  }

  @Test
  void bodiesRepliesAndStatementsHaveLimits() {
    rig.sql(
        "CREATE VIEW slow AS SELECT pg_sleep(20)::text; CREATE VIEW wide AS SELECT repeat('x', 600)"
            + " FROM generate_series(1, 2)");
    rig.reopen(
        "metadata-rpc.max-body",
        "100KiB",
        "metadata-rpc.max-reply",
        "1KiB",
        "metadata-rpc.statement-timeout",
        "1s");
    byte[] large = new byte[101 << 10];

    assertThat(
            Rig.send(
                    HttpRequest.newBuilder(rig.endpoint())
                        .header("Authorization", ROOT)
                        .POST(
                            HttpRequest.BodyPublishers.ofInputStream(
                                () -> new ByteArrayInputStream(large))))
                .statusCode())
        .isEqualTo(413);
    assertThat(rig.post(ROOT, "users.add", "['%s']".formatted("x".repeat(90 << 10))).statusCode())
        .isEqualTo(200);
    assertThat(error(rig.post(ROOT, "records.list", "[1, 'wide']")).get("message").asText())
        .contains("max-reply");
    assertThat(error(rig.post(ROOT, "records.list", "[1, 'slow']")).at("/data/sqlstate").asText())
        .isEqualTo("57014");
  }

  @Test
  void itListensOnLoopbackAndAnswersOtherRoutes() {
    assertThat(rig.endpoint()).hasHost("127.0.0.1").hasPath("/api/v0/rpc/");
    assertThat(Stream.of("/health", "/api/v0/rpc/", "/").map(path -> rig.get(path).statusCode()))
        .containsExactly(200, 405, 404);
    assertThat(
            Rig.send(
                    HttpRequest.newBuilder(rig.endpoint())
                        .headers(
                            "Authorization", ROOT, "Origin", "null", "Content-Type", "text/plain")
                        .POST(HttpRequest.BodyPublishers.ofString("{}")))
                .statusCode())
        .isEqualTo(415);
    assertThatThrownBy(() -> rig.rpc().serve(rig.endpoint().getPort()))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("metadata-rpc.port");
    rig.rpc().uninstall(false);
    assertThat(rig.get("/health").statusCode()).isEqualTo(503);
  }

  @Test
  void closingLetsARunningCallEnd() throws Exception {
    rig.sql("CREATE VIEW slow AS SELECT 'done' || pg_sleep(1)::text AS word");
    URI endpoint = rig.endpoint();
    CompletableFuture<HttpResponse<String>> running =
        CompletableFuture.supplyAsync(() -> rig.post(ROOT, "records.list", "[1, 'slow']"));
    await("SELECT count(*) > 0 FROM pg_stat_activity WHERE wait_event = 'PgSleep'");

    rig.storage.close();

    assertThat(running.get().body()).contains("done");
    assertThatThrownBy(() -> Rig.postBody(endpoint, ROOT, "{}"))
        .hasCauseInstanceOf(IOException.class);
  }

  @Test
  void itSpeaksTls() throws Exception {
    Path file = folder.resolve("tls.p12");
    assertThat(
            new ProcessBuilder(
                    Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                    "-genkeypair",
                    "-keyalg",
                    "EC",
                    "-dname",
                    "CN=test",
                    "-ext",
                    "san=ip:127.0.0.1",
                    "-keystore",
                    file.toString(),
                    "-storepass",
                    PASSWORD)
                .start()
                .waitFor())
        .isZero();
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray()));
    SSLContext tls = SSLContext.getInstance("TLS");
    tls.init(null, trust.getTrustManagers(), null);
    rig.reopen("metadata-rpc.tls-keystore", file.toString(), "metadata-rpc.tls-password", "wrong");
    assertThatThrownBy(rig::endpoint)
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("tls-password");

    rig.reopen("metadata-rpc.tls-password", PASSWORD);

    assertThat(rig.endpoint()).hasScheme("https");
    assertThat(
            HttpClient.newBuilder()
                .sslContext(tls)
                .build()
                .send(
                    HttpRequest.newBuilder(rig.endpoint().resolve("/health")).build(),
                    HttpResponse.BodyHandlers.ofString())
                .body())
        .contains("ok");
  }

  private void await(String condition) {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(20);
    while (!rig.sql(condition).equals(List.of("t"))) {
      assertThat(System.nanoTime()).as(condition).isLessThan(deadline);
    }
  }

  private static JsonNode error(HttpResponse<String> response) {
    return JsonNodes.parse(response.body()).get("error");
  }
}
