package dev.granary.pick;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import dev.granary.schema.Alteration;
import dev.granary.value.Row;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Base64;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("thorough")
class SecuredClusterTest extends SiteTest {
  private static SecuredNode secured;

  @BeforeAll
  static void start() throws Exception {
    secured = new SecuredNode();
  }

  @AfterAll
  static void stop() {
    secured.node.close();
  }

  @BeforeEach
  void fill() {
    site.music();
  }

  @Test
  void aPasswordWithPrivilegesOnThePrefixAloneServesEveryCall() {
    connect();
    site.storage
        .metadata()
        .alter(
            "albums",
            Alteration.annotateTable(Datastore.ANNOTATION, Datastore.ELASTICSEARCH.annotation()));
    site.store.insertAll("artists", LongStream.range(10, 610).mapToObj(id -> Row.of("id", id)));

    assertThat(site.search("tracks", "frost")).containsExactly(1L, 2L);
    assertThat(site.indexing.reindex()).isEqualTo(610);
    assertThat(all(site.items.stream("artists", Search.text("")))).hasSize(602);
    site.assertVerified();
  }

  /**
   * This distribution lacks the analyzers for its index of valid keys, so what is sent is read off
   * a socket.
   */
  @Test
  void anApiKeyIsSentAsOneAndItsRefusalIsExplained() throws IOException {
    String key = Base64.getEncoder().encodeToString("id:secret".getBytes(UTF_8));
    connect("user", null, "password", null, "api-key", key);
    fails(PermissionDeniedException.class, () -> site.search("tracks", "frost"), "api-key");

    try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      connect(
          "user",
          null,
          "password",
          null,
          "api-key",
          key,
          "hosts",
          "127.0.0.1:" + listener.getLocalPort());
      CompletableFuture<Indexing.Status> asking = Gate.inThread(site.indexing::status);
      try (Socket request = listener.accept()) {
        assertThat(
                new BufferedReader(new InputStreamReader(request.getInputStream(), UTF_8))
                    .lines()
                    .takeWhile(line -> !line.isEmpty()))
            .contains("Authorization: ApiKey " + key);
      }
      assertThat(asking.join().state()).isEqualTo(Indexing.State.DOWN);
    }
  }

  @Test
  void aWrongLoginPrefixOrCertificateIsExplainedAndTheDatabaseAnswers() {
    connect("password", "hunter2");
    assertThatThrownBy(() -> site.search("tracks", "frost"))
        .isInstanceOf(PermissionDeniedException.class)
        .hasMessageContaining("login")
        .hasMessageNotContaining("hunter2");
    assertThat(site.items.view("tracks", 1)).isPresent();

    connect("index-prefix", "other");
    fails(PermissionDeniedException.class, () -> site.search("tracks", "frost"), "refused access");

    connect("ca-file", null);
    fails(UnavailableException.class, () -> site.search("tracks", "frost"), "certif");

    connect();
    assertThat(site.search("tracks", "frost")).containsExactly(1L, 2L);
  }

  @Test
  void rejectedDocumentsAreTriedAgainAndOneThatNeverFitsIsSetAside() {
    connect();
    site.indexing.drain();
    // Together these are over the node's limit, and so is the last by itself.
    site.store.insertAll(
        "artists",
        LongStream.range(10, 20)
            .mapToObj(
                id ->
                    Row.of(
                        "id",
                        id,
                        "name",
                        "bulky",
                        "note",
                        " ".repeat(id == 19 ? 600_000 : 100_000))));

    assertThat(site.search("artists", "bulky")).hasSize(9);
    assertThat(site.indexing.failures())
        .singleElement()
        .satisfies(
            failure -> {
              assertThat(failure.uuid()).isEqualTo(site.uuid("artists", 19));
              assertThat(failure.attempts()).isEqualTo(5);
              assertThat(failure.reason()).contains("429");
            });

    site.store.update("artists", 19, Row.of("note", null));
    site.assertVerified();
    assertThat(site.indexing.failures()).isEmpty();
  }

  @Test
  void settingsThatCannotWorkAreRefusedAtTheStart() {
    fails(
        BadConfigurationException.class,
        () -> connect("hosts", "ftp://search"),
        "elasticsearch.hosts");
    fails(
        BadConfigurationException.class, () -> connect("index-prefix", "Granary*"), "index-prefix");
    fails(
        BadConfigurationException.class, () -> connect("password", null), "elasticsearch.password");
    fails(
        BadConfigurationException.class,
        () -> connect("ca-file", secured.certificate() + ".missing"),
        "ca-file");
    assertThatThrownBy(() -> connect("hosts", "https://me:hunter2@127.0.0.1"))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageNotContaining("hunter2");
    assertThatThrownBy(() -> connect("api-key", "hunter2\r\nX: y"))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageNotContaining("hunter2");
  }

  private void connect(Object... changes) {
    site.use(
        site.open(
            ConfigFactory.parseMap(Row.of(changes).asMap())
                .withFallback(
                    ConfigFactory.parseMap(
                        Map.of(
                            "hosts",
                            secured.url(),
                            "ca-file",
                            secured.certificate(),
                            "user",
                            SecuredNode.USER,
                            "password",
                            SecuredNode.PASSWORD,
                            "index-prefix",
                            "allowed")))
                .atPath("granary.elasticsearch")
                .withFallback(site.config("pick-storage.indexer.attempts", 5))));
  }
}
