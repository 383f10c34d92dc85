package dev.granary.rpc;

import static dev.granary.rpc.Rig.PASSWORD;
import static dev.granary.rpc.Rig.basic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.thetransactioncompany.jsonrpc2.JSONRPC2Request;
import com.thetransactioncompany.jsonrpc2.JSONRPC2Response;
import com.thetransactioncompany.jsonrpc2.client.JSONRPC2Session;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Clients that know nothing of Granary, on a database that it did not make. */
class ChinookTest extends RigTest {
  @BeforeEach
  void load() throws IOException {
    String data = System.getProperty("granary.test.data", "");
    assumeTrue(!data.isEmpty(), "granary.test.data is not set");
    String script = Files.readString(Path.of(data, "chinook/Chinook_PostgreSql.sql"));
    String connect = "\\c chinook;";
    rig.sql(script.substring(script.indexOf(connect) + connect.length()));
    rig.call("users.add", "['ann', '%s', true]", PASSWORD);
  }

  @Test
  void aClientLibraryBrowsesAndEdits() throws Exception {
    JSONRPC2Session session = new JSONRPC2Session(rig.endpoint().toURL());
    session.setConnectionConfigurator(
        connection -> connection.setRequestProperty("Authorization", basic("ann", PASSWORD)));

    assertThat(
            (List<?>)
                session
                    .send(new JSONRPC2Request("get_schema_table_details", List.of(1, "public"), 1))
                    .getResult())
        .hasSize(11);
    JSONRPC2Response total =
        session.send(
            new JSONRPC2Request(
                "explorations.preview",
                Map.of(
                    "database",
                    1,
                    "definition",
                    Map.of(
                        "table",
                        "invoice",
                        "columns",
                        List.of("total"),
                        "summaries",
                        List.of(Map.of("as", "sum", "function", "sum", "column", "total")))),
                "total"));
    assertThat(((Map<?, ?>) total.getResult()).get("results"))
        .isEqualTo(List.of(Map.of("sum", "2328.60")));
    assertThat(
            session
                .send(
                    new JSONRPC2Request(
                        "records.patch", List.of(1, "artist", 1, Map.of("name", "Motörhead")), 3))
                .indicatesSuccess())
        .isTrue();
    assertThat(
            session
                .send(
                    new JSONRPC2Request(
                        "records.delete", List.of(1, "playlist_track", List.of(List.of(1, 1))), 4))
                .getResult())
        .isEqualTo(1L);
    assertThat(
            session
                .send(new JSONRPC2Request("records.delete", List.of(1, "artist", List.of(1)), 5))
                .getError()
                .getCode())
        .isEqualTo(-32005);
    assertThat(rig.sql("SELECT name FROM artist WHERE artist_id = 1")).containsExactly("Motörhead");
  }

  @Test
  void theCurlCommandsOfTheManualWork() throws Exception {
    assumeTrue(
        new ProcessBuilder("sh", "-c", "command -v curl").start().waitFor() == 0,
        "curl is not installed");
    String manual =
        Files.readString(Path.of(System.getProperty("granary.root"), "docs/metadata-rpc.md"));
    String commands =
        manual.substring(
            manual.indexOf("rpc() {"), manual.indexOf("```", manual.indexOf("rpc() {")));
    ProcessBuilder shell =
        new ProcessBuilder(
                "sh", "-e", "-c", commands.replace("127.0.0.1:8377", rig.endpoint().getAuthority()))
            .redirectErrorStream(true);
    shell.environment().putAll(Map.of("PASSWORD", PASSWORD, "no_proxy", "127.0.0.1"));

    String output = new String(shell.start().getInputStream().readAllBytes(), UTF_8);

    assertThat(output)
        .doesNotContain("\"error\"")
        .contains("playlist_track", "Let There Be Rock", "AC/DC", "523.06", ".csv");
    assertThat(rig.sql("SELECT name FROM genre WHERE genre_id = 26"))
        .containsExactly("Nordic folk");
  }
}
