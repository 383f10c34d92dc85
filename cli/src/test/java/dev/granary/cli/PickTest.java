package dev.granary.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.pick.Items;
import dev.granary.value.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The commands of pick-storage, on the node that {@code granary elasticsearch} runs. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class PickTest {
  private static Thread node;
  private static Path nodeDirectory;
  private static String url;

  private Shell shell;
  private Storage running;

  @BeforeAll
  static void startNode(@TempDir Path directory) throws IOException {
    nodeDirectory = directory;
    PipedInputStream printed = new PipedInputStream();
    PipedOutputStream out = new PipedOutputStream(printed);
    node =
        new Thread(
            () -> {
              try (out) {
                System.err.print(
                    new Shell(directory)
                        .bare(
                            out,
                            false,
                            "--data",
                            "store",
                            "elasticsearch",
                            "--port",
                            "0",
                            "--seconds",
                            "900",
                            "--format",
                            "jsonl")
                        .err());
              } catch (IOException failure) {
                throw new UncheckedIOException(failure);
              }
            });
    node.start();
    url =
        (String)
            ((Map<?, ?>)
                    Json.parse(new BufferedReader(new InputStreamReader(printed, UTF_8)).readLine())
                        .value())
                .get("url");
  }

  @AfterAll
  static void stopNode() throws InterruptedException {
    node.interrupt();
    node.join();
    assertThatThrownBy(
            () -> new Socket(InetAddress.getLoopbackAddress(), URI.create(url).getPort()).close())
        .isInstanceOf(IOException.class);
  }

  @BeforeEach
  void configure(@TempDir Path directory) {
    shell = new Shell(directory);
    running =
        Granary.open(
            shell.useServer(
                "pick-storage",
                Map.of("elasticsearch.hosts", url, "elasticsearch.timeout", "60s")));
  }

  @AfterEach
  void close() {
    running.close();
  }

  @Test
  void renamingAnArtistOfChinookReindexesJustTheDocumentsThatShowIt() {
    shell.ok("import", Shell.publicData("chinook/Chinook_Sqlite.sqlite").toString());
    shell.ok("pick", "embed", "Track", "Album.Artist");
    assertThat(shell.ok("pick", "index").err()).contains("15,607 documents");

    shell.ok("put", "Artist", "{\"ArtistId\": 1, \"Name\": \"Direct Current\"}");
    assertThat(shell.csv("pick", "status").get(1)).startsWith("behind,").endsWith(",15607,1,0");
    assertThat(shell.csv("pick", "view", "Track", "1").get(1)).contains("Direct Current");
    assertThat(shell.ok("pick", "index").err())
        .as("the artist and its 18 tracks")
        .contains("Indexed 19 documents");

    assertThat(
            shell.csv("pick", "search", "Track", "direct current", "--facet", "Album.Artist.Name"))
        .containsExactly("field,value,hits", "Album.Artist.Name,Direct Current,18");
    assertThat(shell.csv("pick", "search", "Track", "", "--limit", "2000")).hasSize(2_001);
    assertThat(shell.ok("pick", "verify").err()).contains("15,607 items", "0 differences");
  }

  @Test
  void theCommandsOfTheManualRun() throws IOException {
    List<String> lines = Script.of("docs/pick-storage.md");
    try (Script script = new Script(shell)) {
      // This test has its own settings and node.
      lines.subList(0, 2).forEach(script::read);
      assertThat(lines.stream().skip(2).map(script::run).collect(Collectors.joining()))
          .contains("[Barley]", "0041");
    }
  }

  @Test
  void viewsAreDeclaredSearchedAndRead() {
    importMill();
    assertThat(shell.csv("pick", "embed", "deliveries", "kind=grains"))
        .containsExactly("field,table,kind,columns", "kind,grains,parent,grain");
    shell.ok("pick", "embed", "grains", "deliveries");
    assertThat(shell.refused(1, "pick", "embed", "grains", "silos")).contains("deliveries:grain");
    assertThat(shell.refused(1, "pick", "embed", "grains", "=deliveries")).contains("A field name");

    shell.ok("put", "grains", "{\"code\": \"EMM\", \"name\": \"Emmer \\u001b[31m wheat\"}");
    shell.ok("put", "deliveries", "{\"ticket\": \"9\", \"grain\": \"EMM\", \"tonnes\": 1.5}");
    assertThat(
            shell
                .ok(
                    "pick",
                    "search",
                    "deliveries",
                    "emer",
                    "--match",
                    "fuzzy",
                    "--where",
                    "kind.code=EMM")
                .out())
        .contains("kind.name: [Emmer] \\u001b")
        .doesNotContain("\u001b");
    assertThat(shell.ok("pick", "view", "grains", "EMM").out()).contains("deliveries[0].ticket");
    assertThat(shell.csv("pick", "view", "grains", "EMM", "--datastore", "elasticsearch"))
        .isEqualTo(shell.csv("pick", "view", "grains", "EMM", "--datastore", "database"));
    assertThat(shell.refused(1, "pick", "search", "deliveries", "x", "--in", "kind.nme"))
        .contains("kind.name");
    assertThat(shell.csv("pick", "embed", "grains", "--none")).hasSize(1);
  }

  @Test
  void aFacetSaysWhenItLeavesValuesOut() {
    importMill();
    assertThat(shell.csv("pick", "search", "grains", "", "--facet", "name", "--limit", "1"))
        .containsExactly("field,value,hits", "name,Oats,1");
    assertThat(shell.ok("pick", "search", "grains", "", "--facet", "name", "--limit", "1").err())
        .contains("more values", "--limit");
    assertThat(shell.ok("pick", "search", "grains", "", "--facet", "name", "--limit", "2").err())
        .isEmpty();
  }

  @Test
  void aSecondNodeInOneFolderIsRefusedAndLeavesTheFirstAlone() throws IOException {
    Path settings = nodeDirectory.resolve("store/elasticsearch/config/elasticsearch.yml");
    String before = Files.readString(settings);

    Shell.Result second =
        new Shell(nodeDirectory).run("elasticsearch", "--port", "0", "--seconds", "0");

    assertThat(second.status()).isEqualTo(1);
    assertThat(second.err()).contains("already runs");
    assertThat(settings).hasContent(before);
  }

  @Test
  void aQuerySaysWhenItIsNotAnsweredAsAsked() {
    importMill();
    assertThat(shell.csv("query", "grains", "--datastore", "elasticsearch", "--explain").get(1))
        .startsWith("elasticsearch,");
    assertThat(
            shell.ok("query", "grains", "--datastore", "elasticsearch", "--where", "name*=e").err())
        .contains("The database answered", "exactly");

    shell.ok("put", "grains", "{\"code\": \"EMM\", \"name\": \"Emmer\"}");
    Shell.Result stale = shell.ok("query", "grains", "--datastore", "elasticsearch", "--stale");
    assertThat(stale.out()).doesNotContain("EMM");
    assertThat(stale.err()).contains("out of date");
    assertThat(shell.ok("query", "grains", "--datastore", "elasticsearch").out()).contains("EMM");
    assertThat(shell.run("query", "grains", "--datastore", "solr").status()).isEqualTo(2);
  }

  @Test
  void historyOutlivesADeletionButNotAPurge() {
    importMill();
    assertThat(shell.refused(1, "pick", "purge", "grains", "RYE")).contains("deliveries");
    shell.ok("put", "grains", "{\"code\": \"EMM\", \"name\": \"Emmer\"}");
    shell.ok("delete", "grains", "EMM");
    assertThat(shell.csv("pick", "history", "grains", "EMM"))
        .hasSize(3)
        .element(1)
        .asString()
        .contains("Emmer");

    shell.ok("pick", "purge", "grains", "EMM");
    assertThat(shell.refused(1, "pick", "history", "grains", "EMM")).contains("no row");
  }

  @Test
  void theIndexIsWatchedRebuiltVerifiedAndRepaired() throws Exception {
    importMill();
    shell.ok("pick", "datastore", "grains", "elasticsearch");
    assertThat(shell.ok("pick", "reindex").err()).contains("new index");
    shell.ok("put", "grains", "{\"code\": \"EMM\", \"name\": \"Emmer\"}");
    shell.ok("pick", "index", "--watch", "--seconds", "3");
    shell.ok("pick", "index");
    String[] status = shell.csv("pick", "status").get(1).split(",", -1);
    assertThat(status[0]).isEqualTo("current");

    UUID uuid = running.extension(Items.class).uuid("grains", "EMM").orElseThrow();
    HttpClient.newHttpClient()
        .send(
            HttpRequest.newBuilder(URI.create(url + "/" + status[1] + "/_doc/" + uuid))
                .DELETE()
                .build(),
            HttpResponse.BodyHandlers.discarding());
    Shell.Result damaged = shell.run("pick", "verify");
    assertThat(damaged.status()).isEqualTo(1);
    assertThat(damaged.out()).contains("missing", uuid.toString());
    assertThat(shell.ok("pick", "verify", "--repair").err()).contains("1 difference", "repaired");
    assertThat(shell.refused(1, "pick", "index", "--watch", "--set", "elasticsearch.hosts=[]"))
        .contains("elasticsearch.hosts");
  }

  private void importMill() {
    shell.database(
        "mill.db",
"""
CREATE TABLE grains (code TEXT PRIMARY KEY, name TEXT);
CREATE TABLE deliveries (ticket TEXT PRIMARY KEY, grain TEXT REFERENCES grains, tonnes REAL);
INSERT INTO grains VALUES ('RYE', 'Rye'), ('OAT', 'Oats');
INSERT INTO deliveries VALUES ('1', 'RYE', 2.5);
""");
    shell.ok("import", "mill.db");
  }
}
