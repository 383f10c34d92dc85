package dev.granary.pick;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.value.Row;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * A real node behind a proxy that changes its answers into those of other versions and editions.
 */
class OtherVersionsTest extends SiteTest {
  private static final int ROWS = 1_200;

  private final AtomicReference<String> pointInTime = new AtomicReference<>();
  private volatile boolean expiring;
  private HttpServer proxy;

  @BeforeEach
  void fill() throws IOException {
    proxy = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    HttpClient client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    proxy.createContext("/", exchange -> relay(client, exchange));
    proxy.start();
    site.reopen("elasticsearch.hosts", List.of("http://127.0.0.1:" + proxy.getAddress().getPort()));
    site.storage.metadata().create(Site.ARTISTS);
    site.store.insertAll("artists", IntStream.range(0, ROWS).mapToObj(id -> Row.of("id", id)));
    site.indexing.drain();
  }

  @AfterEach
  void stop() {
    proxy.stop(0);
  }

  @Test
  void anIndexIsMadeOnServerlessAndStreamedBeforeVersion816() {
    try (Stream<Row> rows = site.store.stream("artists", Query.all().routeTo("elasticsearch"))) {
      assertThat(rows.map(row -> row.get("id")).distinct().count()).isEqualTo(ROWS);
    }
    assertThat(pointInTime.get()).isNotNull();
  }

  @Test
  void anExpiredPointInTimeIsNotALostIndex() {
    expiring = true;

    Page<Row> page = site.store.query("artists", Query.all().limit(2_000).routeTo("elasticsearch"));

    assertThat(page.rows()).hasSize(ROWS).doesNotHaveDuplicates();
    assertThat(page.route().target()).isEqualTo("database");
    assertThat(page.route().reason()).contains("ended the search");
    assertThat(site.indexing.status().state()).isEqualTo(Indexing.State.CURRENT);
  }

  private void relay(HttpClient client, HttpExchange exchange) throws IOException {
    String sent = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    if (sent.matches("(?s).*(number_of_shards|number_of_replicas|auto_expand_replicas).*")) {
      answer(
          exchange,
          400,
          """
          {"status": 400, "error": {"type": "illegal_argument_exception",
           "reason": "Settings [index.number_of_shards] are not available when running in serverless mode"}}
          """);
      return;
    }
    if (expiring && sent.contains("search_after")) {
      Site.NODE.call("DELETE", "/_pit", pointInTime.get());
    }
    HttpResponse<String> real =
        client
            .sendAsync(
                HttpRequest.newBuilder(URI.create(Site.NODE.url() + exchange.getRequestURI()))
                    .header("Content-Type", "application/json")
                    .method(exchange.getRequestMethod(), HttpRequest.BodyPublishers.ofString(sent))
                    .build(),
                HttpResponse.BodyHandlers.ofString())
            .join();
    String body = real.body();
    if (exchange.getRequestURI().getPath().endsWith("-use/_pit")) {
      body = body.replaceFirst(",\"_shards\":\\{[^}]*}", "");
      assertThat(body).doesNotContain("_shards");
      pointInTime.set(body);
    }
    answer(exchange, real.statusCode(), body);
  }

  private static void answer(HttpExchange exchange, int status, String body) throws IOException {
    byte[] bytes = body.getBytes(UTF_8);
    exchange.getResponseHeaders().add("X-Elastic-Product", "Elasticsearch");
    exchange.getResponseHeaders().add("Content-Type", "application/json");
    exchange.sendResponseHeaders(status, bytes.length == 0 ? -1 : bytes.length);
    exchange.getResponseBody().write(bytes);
    exchange.close();
  }
}
