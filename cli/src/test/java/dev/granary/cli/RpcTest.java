package dev.granary.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.value.Json;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Path;
import java.util.Base64;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RpcTest {
  @TempDir Path folder;

  @Test
  void aStoreIsServedToItsUsersUntilASignalStopsIt() throws Exception {
    Shell shell = new Shell(folder);
    shell.write(
        "granary.conf",
        "granary { backend = metadata-rpc, metadata-rpc { key-file = %s, password-iterations = 1000 } }"
            .formatted(Json.of(shell.path("key").toString()).text()));
    shell.write("grain.csv", "code,price\nRYE,170.50\n");
    Process server = serve(shell).start();
    try {
      URI endpoint = URI.create(server.inputReader().lines().skip(1).findFirst().orElseThrow());
      shell.ok("import", "grain.csv");
      assertThat(shell.typing("short\n").refused(1, "rpc", "user", "add", "bob")).contains("8");
      shell.typing("a password\r\n").ok("rpc", "user", "add", "bob");
      shell.ok("rpc", "call", "roles.add", "[1, \"reader\", \"of the role\"]");
      shell.typing("[1, \"bob\", \"reader\", \"of the role\"]").ok("rpc", "call", "roles.map", "-");
      assertThat(shell.refused(1, "rpc", "call", "records.list", "[1, \"grain\"]", "--as", "bob"))
          .contains("no right");
      assertThat(shell.refused(1, "rpc", "call", "record.list")).contains("records.list");
      assertThat(
              shell
                  .ok(
                      "rpc",
                      "call",
                      "grants.add",
                      "[1, {\"table\": \"grain\"}, \"reader\", [\"select\"]]")
                  .out())
          .contains("\"role\" : \"reader\"");

      HttpURLConnection call = (HttpURLConnection) endpoint.toURL().openConnection();
      call.setDoOutput(true);
      call.setRequestProperty(
          "Authorization",
          "Basic " + Base64.getEncoder().encodeToString("bob:a password".getBytes(UTF_8)));
      call.getOutputStream()
          .write(
              "{\"jsonrpc\": \"2.0\", \"id\": 1, \"method\": \"records.get\", \"params\": [1, \"grain\", \"RYE\"]}"
                  .getBytes(UTF_8));

      assertThat(call.getInputStream())
          .hasContent(
              "{\"jsonrpc\":\"2.0\",\"result\":{\"code\":\"RYE\",\"price\":\"170.50\"},\"id\":1}");
      shell.ok("snapshot", "create", "kept");
      assertThat(shell.refused(1, "rpc", "uninstall")).contains("snapshots");
      shell.ok("rpc", "uninstall", "--snapshots");
      shell.ok("rpc", "install");
      assertThat(shell.csv("query", "grain")).contains("RYE,170.50");
    } finally {
      server.destroy();
      assertThat(server.waitFor(1, TimeUnit.MINUTES)).isTrue();
    }
    assertThat(shell.path("errors")).content().contains("rpc user add").doesNotContain("Exception");
    assertThat(shell.path("store/postgres/data/postmaster.pid")).doesNotExist();
  }

  private ProcessBuilder serve(Shell shell) {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            Main.class.getName(),
            "--data",
            "store",
            "--format",
            "csv",
            "rpc",
            "serve",
            "--port",
            "0",
            "--seconds",
            "120")
        .directory(folder.toFile())
        .redirectError(shell.path("errors").toFile());
  }
}
